"""Facilities, and their cleared enrolments."""

from datetime import date
from typing import Any, Literal

from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import OuterRef, Q, QuerySet, Subquery
from pydantic import Field

from drp.api.operations import operation
from drp.api.paging import Filter, by_id, by_text
from drp.api.resources import Resource, with_more
from drp.api.shapes import FileBody, Named, Reason, Shape, Trial, Warnings, at
from drp.common.validation import Day, Fields, Name
from registration import models
from registration.actors import Actor
from registration.enrolling import endings
from registration.locking import locked
from registration.parties import addresses, external_ids, facility_names, facility_sheets


class Facility(Shape):
    """The unit that is nominated, measured and paid. What is true of it for a period is in an enrolment."""

    id: int
    name: str = Field(examples=["Bottling Plant"])
    external_id: str = Field(description=external_ids.ABOUT, examples=["SITE-0042"])
    address: str = Field(description=addresses.ABOUT, examples=["12 Dock Road\nLong Beach, CA 90802"])
    former_names: list[str] = at("earlier", description="Orders and filters still take them.", examples=[[]])
    requested_name: str | None = Field(
        description="One that its aggregator has asked the operator for.", examples=[None]
    )


def _facilities(actor: Actor) -> QuerySet[models.Facility]:
    asked = models.RenameRequest.visible_to(actor).filter(facility=OuterRef("pk"))
    return models.Facility.visible_to(actor).annotate(
        external_id=external_ids.external_id_of(actor, "facility"),
        earlier=ArraySubquery(models.FormerFacilityName.unscoped.filter(facility=OuterRef("pk")).values("name")),
        requested_name=Subquery(asked.values("name")),
    )


def by_name(path: str = "") -> Filter:
    return Filter(Name, lambda name: facility_names.named(name, path), "The facility's name, or a former one.")


FACILITIES = Resource(
    "facilities", models.Facility, Facility, _facilities, {"name": by_name()} | by_text("external_id")
)


class FacilityChange(Fields):
    """What is left out, or null, stays. A blank clears an id or an address."""

    name: Name | None = Field(None, description="From an aggregator, a new one waits for the operator.")
    external_id: external_ids.ExternalIdText | None = None
    address: addresses.Address | None = None


class SavedFacility(Facility):
    warnings: Warnings


@FACILITIES.on_row("PUT", answer=SavedFacility, example={"external_id": "SITE-0042"})
def change_facility(actor: Actor, row: models.Facility, body: FacilityChange) -> Any:
    """Set your external id for a facility or, as the operator or its aggregator, its address and name."""
    actor.require(*external_ids.KEEPERS, to="change a facility")
    with locked(actor.program):
        row.refresh_from_db()
        if body.external_id is not None:
            external_ids.set_external_ids(actor, "facility", {row.pk: body.external_id})
        if body.address is not None:
            addresses.set_facility_addresses(actor, {row.pk: body.address})
        is_renamed = body.name not in (None, row.name)
        warnings = facility_names.rename_facility(actor, row, body.name or "").warnings if is_renamed else []
    return with_more(FACILITIES.shown(actor, row.pk), warnings=warnings)


@FACILITIES.change("POST", "keep-name/")
def keep_facility_name(actor: Actor, row: models.Facility) -> None:
    """Decline a facility's requested name, as the operator, or take it back, as its aggregator."""
    facility_names.drop_rename_request(actor, row)


class FacilitiesLoaded(Shape):
    external_ids: int = Field(description="How many change.")
    addresses: int
    warnings: Warnings


@operation("POST", "facilities/sheet/", FacilitiesLoaded, is_slow=True)
def load_facility_sheet(actor: Actor, query: Trial, body: FileBody) -> dict[str, Any]:
    """Set many facilities' external ids and addresses from a CSV or Excel sheet, all or none.

    Its columns are `facility` or `facility_id`, and `external_id`, `address` or both. A blank cell changes nothing.
    """
    lines, warnings = facility_sheets.read_lines(actor, body.file.name or "file", body.file)
    loaded = facility_sheets.load_lines(actor, lines, dry_run=query.dry_run)
    return loaded._asdict() | {"warnings": [*loaded.warnings, *warnings]}


class Enrolment(Shape):
    """A facility in one aggregator's hands for a period. Clearing an enrolment request makes one."""

    id: int
    facility: Named
    customer: str
    aggregator: Named
    esp: Named | None
    zone: str = Field(examples=["SCE1"])
    meters: list[str] = at("meter_codes")
    details: dict[str, Any] = Field(description="The rulebook's own fields.", examples=[{"block": "1-3"}])
    status: Literal["cleared", "withdrawn"]
    first_date: date
    last_date: date | None


def _enrolments(actor: Actor) -> QuerySet[models.Enrolment]:
    rows = models.Enrolment.visible_to(actor).select_related("facility", "aggregator", "esp")
    return rows.prefetch_related("enrolled_meters__meter")


def _in_force(day: date) -> Q:
    return Q(Q(last_date=None) | Q(last_date__gte=day), first_date__lte=day, status=models.Enrolment.Status.CLEARED)


ENROLMENTS = Resource(
    "enrolments",
    models.Enrolment,
    Enrolment,
    _enrolments,
    by_id(facility="facility", aggregator="aggregator")
    | by_text("zone", "customer")
    | {"name": by_name("facility__")}
    | by_text(meter="enrolled_meters__meter__code")
    | {"day": Filter(Day, _in_force, "Only those in force on this day.")},
)


class Ending(Reason):
    last_date: Day


class EndedEnrolment(Enrolment):
    warnings: Warnings


@ENROLMENTS.on_row(
    "POST", "end/", EndedEnrolment, example={"last_date": "2026-08-31", "reason": "The customer has moved."}
)
def end_enrolment(actor: Actor, row: models.Enrolment, body: Ending) -> Any:
    """End a facility's agreement with its aggregator after a day."""
    effects = endings.end_enrolment(actor, row, body.last_date, body.reason)
    return with_more(ENROLMENTS.shown(actor, row.pk), warnings=effects.warnings)
