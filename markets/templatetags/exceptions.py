"""Exceptions on the pages of registration, which cannot import this app."""

from typing import Any

from django import template

from markets.exceptions.parties import SUSPENDED_ROLES
from markets.models import ExceptionRecord
from markets.orders.suspensions import is_suspended
from registration.actors import Actor
from registration.models import Facility, Participant
from registration.parties.participation import DATED_ROLES
from registration.roles import Role

register = template.Library()
Kind = ExceptionRecord.Kind


@register.inclusion_tag("markets/exceptions/marks.html", takes_context=True)
def closures_of(context: template.Context, facility: Facility) -> dict[str, Any]:
    actor: Actor = context["actor"]
    records = ExceptionRecord.visible_to(actor).filter(facility=facility).order_by("pk")
    return {"actor": actor, "program": actor.program, "records": records}


@register.inclusion_tag("markets/exceptions/marks.html", takes_context=True)
def standing_of(context: template.Context, party: Participant) -> dict[str, Any]:
    """Its end, and its suspension while that lasts."""
    actor: Actor = context["actor"]
    own = ExceptionRecord.visible_to(actor).filter(participant=party).order_by("pk")
    latest, end = own.filter(kind__in=[Kind.SUSPEND, Kind.REINSTATE]).last(), own.filter(kind=Kind.END).last()
    records = [latest] if latest and latest.kind == Kind.SUSPEND else []
    records += [end] if end and end.day == party.last_date else []
    return {"actor": actor, "program": actor.program, "records": records}


@register.simple_tag
def exceptions_for(actor: Actor, party: Participant) -> list[str]:
    """What the actor could do to the party."""
    if actor.role != Role.OPERATOR:
        return []
    found = []
    if actor.may_give_orders and party.role in SUSPENDED_ROLES:
        found.append("reinstate" if is_suspended(actor.program, party, actor.program.now()) else "suspend")
    return found + ["end"] * (actor.may_move_money and party.role in DATED_ROLES)
