"""How an order that an exception has touched is marked, for whoever sees the order."""

from typing import Literal, NamedTuple

from markets.models import ExceptionRecord
from markets.orders.history import lapsed_ids
from registration.actors import Actor

State = Literal["voided", "corrected", "lapsed", "entered", "correction"]
_LABELS = {"entered": "Entered by the operator", "correction": "The operator's correction"}


class Mark(NamedTuple):
    """`exception` is None unless the viewer may read it. `replaced_by` is a corrected order's correction."""

    state: State
    exception: int | None
    replaced_by: int | None = None

    @property
    def label(self) -> str:
        return _LABELS.get(self.state, self.state.capitalize())

    @property
    def counts(self) -> bool:
        return self.state in _LABELS


def marks_of(actor: Actor) -> dict[int, Mark]:
    """By order. A later exception's mark takes the place of an earlier's."""
    records = ExceptionRecord.of(actor.program).exclude(month=None).order_by("pk")
    marks: dict[int, Mark] = {}
    rows = list(records.values_list("pk", "participant", "order", "new_order", "lapsed_ids"))
    lapsed = lapsed_ids(actor.program) if rows else set()
    for pk, party, old, new, lapses in rows:
        seen = pk if actor.sees_all or party == actor.party.pk else None
        if new:
            marks[new] = Mark("correction" if old else "entered", seen)
        if old:
            marks[old] = Mark("corrected" if new else "voided", seen, new)
        marks |= dict.fromkeys(lapsed.intersection(lapses), Mark("lapsed", seen))
        lapsed.difference_update(lapses)
    return marks
