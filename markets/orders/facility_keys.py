"""An order may name a facility by an id, or by a former name. It is stored with the name that the facility then has."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any, TypeVar

from django.db.models import OuterRef, Subquery
from pydantic import Field

from drp.common.columns import is_among
from drp.common.refusals import Refusal
from drp.common.validation import Fields, Name, validated
from markets.models import Order
from markets.rulebook import OrderFields
from registration.actors import Actor
from registration.models import AuditEntry, Facility, Program
from registration.parties.external_ids import kept_by
from registration.parties.facility_names import RENAME, current_names, renamed

MOST_LISTED = 20_000
T = TypeVar("T", bound=OrderFields)
Stored = TypeVar("Stored", bound=Order)
Id = Annotated[int, Field(ge=1, le=2**53, strict=True)]


class FacilityKeys(Fields):
    facility_id: Id | None = Field(None, description="In place of `facility`.")
    facility_external_id: Name | None = Field(None, description="Your own id for it, in place of `facility`.")
    facility_ids: list[Id] | None = Field(None, max_length=MOST_LISTED, description="In place of `facilities`.")
    facility_external_ids: list[Name] | None = Field(
        None, max_length=MOST_LISTED, description="Your own ids for them, in place of `facilities`."
    )


_STANDS_FOR = {
    "facility_id": "facility",
    "facility_external_id": "facility",
    "facility_ids": "facilities",
    "facility_external_ids": "facilities",
}


def keys_taken_by(kind: type[OrderFields]) -> list[str]:
    own = kind.model_fields
    return [key for key, field in _STANDS_FOR.items() if field in own and key not in own]


def with_ids_read(actor: Actor, kind: type[OrderFields], fields: Mapping[str, Any]) -> Mapping[str, Any]:
    """The fields, with names in place of any ids. Another party's id is refused as if it did not exist."""
    if not (keys := [key for key in keys_taken_by(kind) if key in fields]):
        return fields
    given = validated(FacilityKeys, {key: fields[key] for key in keys}, "bad-order").model_dump(exclude_none=True)
    read = {name: value for name, value in fields.items() if name not in keys}
    for key, value in given.items():
        field, names = _STANDS_FOR[key], _names_of(actor, key, _as_list(value))
        if (stated := read.get(field)) is None:
            read[field] = names if isinstance(value, list) else names[0]
        elif set(current_names(actor, [str(each).strip() for each in _as_list(stated)])) != set(names):
            raise Refusal("bad-order", f"{key} does not agree with the order's other names or ids. Give just one.")
    return read


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _names_of(actor: Actor, key: str, values: list[Any]) -> list[str]:
    ids = {each: each for each in values}
    if "external" in key:
        ids = dict(kept_by(actor, "facility").filter(value__in=values).values_list("value", "facility"))
    names = dict(Facility.visible_to(actor).filter(is_among("id", ids.values())).values_list("pk", "name"))
    if unknown := [each for each in values if ids.get(each) not in names]:
        raise Refusal("not-permitted", f"You have no facility whose {key.removesuffix('s')} is {unknown[0]}.")
    return [names[ids[each]] for each in values]


def with_current_names(actor: Actor, fields: T) -> T:
    """Call it under the program's lock, which a rename takes too."""
    if isinstance(name := getattr(fields, "facility", None), str):
        fields = fields.model_copy(update={"facility": current_names(actor, [name])[0]})
    if isinstance(names := getattr(fields, "facilities", None), list):
        fields = fields.model_copy(update={"facilities": current_names(actor, names)})
    return fields


def as_named_today(fields: Mapping[str, Any], new_names: Mapping[str, str]) -> dict[str, Any]:
    """A stored order's fields, given the program's `renamed`."""
    fields = dict(fields)
    if isinstance(name := fields.get("facility"), str):
        fields["facility"] = new_names.get(name, name)
    if isinstance(names := fields.get("facilities"), list):
        fields["facilities"] = [new_names.get(name, name) for name in names]
    return fields


def named_today(program: Program, orders: Iterable[Stored]) -> Iterator[Stored]:
    """Stored orders, changed in memory so that their names can be compared with the facilities'."""
    new_names = renamed(program)
    last_orders = _last_orders_before(program) if new_names else {}
    for order in orders:
        if isinstance(names := order.fields.get("facilities"), list):
            # A list may have a name that was nobody's then, and so called nothing.
            order.fields["facilities"] = [name for name in names if order.pk > last_orders.get(name, 0)]
        order.fields = as_named_today(order.fields, new_names)
        yield order


def _last_orders_before(program: Program) -> dict[str, int]:
    """For each name that a rename brought into use, the id of the last order that was given before."""
    log = AuditEntry.of(program).order_by("-sequence")
    earlier = log.filter(subject_type=Order._meta.label_lower, sequence__lt=OuterRef("sequence"))
    renames = log.filter(subject_type=Facility._meta.label_lower, action=RENAME).reverse()
    found: dict[str, int] = {}
    for old, new, last in renames.values_list("before", "after", Subquery(earlier.values("subject_id")[:1])):
        found.setdefault(old["name"], 0)
        found.setdefault(new["name"], last or 0)
    return found
