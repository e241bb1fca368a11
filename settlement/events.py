"""Facilities' performance in events and tests, as each party may see it."""

from datetime import date

from django.db.models import QuerySet

from drp.common.hours import month_of
from drp.common.loads import Loads
from metering.loads import hourly_loads, meters_of
from registration.actors import Actor
from registration.models import Enrolment, Program
from registration.roles import Role
from settlement.models import Performance, Settlement
from settlement.rulebook import Figure, settlement_rules


def current_settlement(program: Program, day: date) -> Settlement | None:
    return Settlement.of(program).filter(month=month_of(day), is_current=True).first()


def hours_seen(actor: Actor, settlement: Settlement | None = None) -> QuerySet[Performance]:
    """Of one settlement, or of every current one. Show `called_wh` and details only as the two below allow."""
    current = Settlement.of(actor.program).filter(is_current=True)
    return Performance.visible_to(actor).filter(settlement__in=[settlement] if settlement else list(current))


def sees_nominations(actor: Actor) -> bool:
    """Of the facilities whose performance it sees."""
    return actor.role != Role.ESP


def figures_seen(actor: Actor) -> list[Figure]:
    return [each for each in settlement_rules(actor.program).figures if sees_nominations(actor) or not each.private]


def loads_as_settled(enrolment: Enrolment, settlement: Settlement | None, first: date, last: date) -> Loads:
    """A facility's loads from the files that a settlement read, or with none as they are now."""
    source_ids = settlement.source_ids if settlement else None
    return hourly_loads(enrolment.program, meters_of([enrolment]), first, last, source_ids=source_ids)
