"""Whose facility or zone an order names. A refusal is the same whether it is another's or does not exist."""

from datetime import date

from drp.common.refusals import Refusal
from registration.actors import Actor
from registration.models import Enrolment


def own_enrolment(actor: Actor, facility: str, first: date, last: date | None = None) -> Enrolment:
    """The facility's cleared enrolment on a day, or its first in a span, if the actor may give orders for it."""
    enrolments = Enrolment.in_force(actor.program, first, last).filter(facility__name=facility)
    enrolment = enrolments.order_by("first_date").first()
    if enrolment is None or not Enrolment.visible_to(actor).filter(pk=enrolment.pk).exists():
        raise Refusal("not-permitted", f"You have no cleared facility named {facility} on {first}.")
    return enrolment


def require_own_zone(actor: Actor, zone: str, day: date) -> None:
    if zone not in (zones := actor.zones_on(day)):
        own = ", ".join(zones) or "no zone"
        raise Refusal("not-permitted", f"You may give orders for {own} on {day}, not for {zone}.")
