"""Checks that an order's facility or zone is the actor's. Another's is refused as if it did not exist."""

from datetime import date

from django.db.models import QuerySet, Subquery

from drp.common.prepared import prepared
from drp.common.refusals import Refusal
from registration.actors import Actor
from registration.models import Enrolment, Facility, Program


@prepared
def first_enrolment(program: Program, name: str, first: date, last: date) -> QuerySet[Enrolment]:
    # Not a join: without statistics, as of facilities just enrolled, Postgres would try every pair of rows.
    facility = Subquery(Facility.of(program).filter(name=name).values("pk"))
    return Enrolment.in_force(program, first, last).filter(facility=facility).order_by("first_date")[:1]


def own_enrolment(actor: Actor, facility: str, first: date, last: date | None = None) -> Enrolment:
    """The facility's cleared enrolment on a day, or its first in a span, if the actor may give orders for it."""
    found = first_enrolment(actor.program, facility, first, last or first)
    if not (found and found[0].is_seen_by(actor)):
        raise Refusal("not-permitted", f"You have no cleared facility named {facility} on {first}.")
    return found[0]


def require_own_zone(actor: Actor, zone: str, day: date) -> None:
    if zone not in (zones := actor.zones_on(day)):
        own = ", ".join(zones) or "no zone"
        raise Refusal("not-permitted", f"You may give orders for {own} on {day}, not for {zone}.")
