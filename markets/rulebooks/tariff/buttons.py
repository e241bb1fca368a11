"""What the list of events and an event's page offer to do."""

from typing import Any

from drp.tariffs.description import describe_callers
from markets.rulebook import Task
from markets.rulebooks.tariff.calls import may_call
from markets.rulebooks.tariff.resources import tariff_on
from registration.access import page_url
from registration.accounts.impersonation import may_play
from registration.actors import Actor
from registration.roles import Role


def who_calls(actor: Actor) -> str:
    if may_call(actor):
        return ""
    callers = describe_callers(tariff_on(actor.program, actor.program.today()).file)
    return f"{callers} In this sandbox you can play that party to call one." if may_play(actor) else callers


def event_buttons(actor: Actor, event: Any) -> list[Task]:
    """`event` is as the actor sees it, or None for the list."""
    program, now = actor.program, actor.program.now()
    if not actor.may_give_orders:
        return []
    if event is None:
        return [Task("Call an event", page_url(program, "call-event"))] if may_call(actor) else []
    if event.seen_cancelled or event.seen_end_at <= now:
        return []
    is_caller = actor.role in tariff_on(program, event.day).file.called_by
    offered = [
        ("Move the end", "move-event-end", is_caller),
        ("Cancel the event", "cancel-event", is_caller and now < event.seen_start_at),
        ("Opt out", "opt-out", actor.role == Role.AGGREGATOR),
    ]
    return [Task(text, page_url(program, route, event.pk)) for text, route, applies in offered if applies]
