"""Cancelling an event and moving its end, for all of it that the user may reach or for some resources."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from drp.common.asking import agreement
from drp.common.forms import refusals_on, with_rule
from drp.common.hours import HOUR, hour_ending
from drp.common.pages import posted
from drp.common.refusals import Refusal
from markets.days import clock_hours
from markets.models import Event, Order, ResourceEvent
from markets.pages.confirming import ask_about, effects_of, give_once_agreed
from markets.rulebooks.tariff.calls import CALLERS, checked_hours
from markets.rulebooks.tariff.changes import Cancel, chosen_events, describe_change
from markets.rulebooks.tariff.clock_times import instants_of, label_of
from markets.rulebooks.tariff.pages.events import event_and_parts, heading, to_event
from markets.rulebooks.tariff.pages.where import WhereForm
from markets.rulebooks.tariff.resources import agrees, is_under_tariff, resource_of, tariff_on
from registration.access import page
from registration.actors import Actor

NOTICES_GO = "Notices go out at once."


class ChangeForm(WhereForm):
    """An order names a start and resources, not an event. So this one names them as narrowly as one order can."""

    def __init__(self, data: Any, actor: Actor, event: Event, parts: list[ResourceEvent]) -> None:
        super().__init__(data)
        self.actor, self.event, self.parts = actor, event, parts
        self.tariff = tariff_on(actor.program, event.day)
        self.ask_where(sorted({each.zone for each in parts}), self._choices(parts))

    def _choices(self, parts: Sequence[ResourceEvent]) -> dict[str, list[str]]:
        groups = [resource_of(each).group(self.tariff) for each in parts]
        return {name: sorted({group[name] for group in groups}) for name in self.tariff.file.group_by}

    def naming(self, parts: Sequence[ResourceEvent]) -> dict[str, Any]:
        group = {name: choices[0] for name, choices in self._choices(parts).items() if len(choices) == 1}
        day, first_hour = hour_ending(self.event.start_at, self.actor.program.zone)
        zones = sorted({each.zone for each in parts})
        return {"day": day, "first_hour": first_hour, "zones": zones, "group": group or None}

    def given(self) -> dict[str, Any]:
        zones, group = self.where["zones"], self.where["group"] or {}
        if parts := [each for each in self.parts if agrees(resource_of(each), self.tariff, zones, group)]:
            return self.naming(parts)
        raise Refusal("not-eligible", "The event stands for no resource there.")

    def reached(self, fields: dict[str, Any]) -> list[ResourceEvent]:
        return chosen_events(self.actor, Cancel(**{name: fields[name] for name in Cancel.model_fields}))

    def spill(self, reached: Sequence[ResourceEvent]) -> list[str]:
        """A warning, if the order would reach beyond this event."""
        others = sorted({resource_of(each).name for each in reached if each.event_id != self.event.pk})
        return [f"Another event starts at the same time in {', '.join(others)}, and this reaches it too."] * bool(
            others
        )


class EndForm(ChangeForm):
    end = forms.ChoiceField(label="New end")

    def __init__(self, data: Any, actor: Actor, event: Event, parts: list[ResourceEvent]) -> None:
        super().__init__(data, actor, event, parts)
        self.instants = instants_of(actor.program, event.day)
        ends = [choice for choice in self.instants if self._may_end(choice)]
        self.fields["end"].choices = [(each, label_of(each)) for each in ends]  # type: ignore[attr-defined]
        last = max((each.end_at for each in parts), default=None)
        self.initial["end"] = next((choice for choice in ends if self.instants[choice] == last), None)

    def _may_end(self, choice: str) -> bool:
        program, event, end_at = self.actor.program, self.event, self.instants[choice]
        if end_at <= max(event.start_at, program.now()):
            return False
        try:
            return bool(checked_hours(program, event.kind, event.day, clock_hours(program, event.start_at, end_at)))
        except Refusal:
            return False

    def given(self) -> dict[str, Any]:
        last_start = self.instants[self.cleaned_data["end"]] - HOUR
        return super().given() | {"last_hour": hour_ending(last_start, self.actor.program.zone)[1]}


def _obstacle(actor: Actor, event: Event, parts: Sequence[ResourceEvent]) -> str:
    try:
        actor.require_orders(*tariff_on(actor.program, event.day).file.called_by, to="cancel or change this event")
    except Refusal as refusal:
        return with_rule(refusal)
    if not parts:
        return "This event has been cancelled."
    return "This event has ended." if all(each.end_at <= actor.program.now() for each in parts) else ""


def _give(request: HttpRequest, form: ChangeForm, action: str, title: str, said: str) -> HttpResponse:
    fields = form.given()
    spill = form.spill(form.reached(fields))

    def ask(given: Sequence[Order]) -> HttpResponse | None:
        return ask_about(request, title, given, [*spill, *effects_of(given), NOTICES_GO], warnings=spill)

    then = partial(to_event, pk=form.event.pk, said=said)
    return give_once_agreed(request, form.actor, [(action, fields)], ask, then)


@page(CALLERS, writers=CALLERS, holds_lock=True, offered=is_under_tariff)
def cancel_event(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    """One form says what cancelling all of it does, so that takes one press. A second, for part of it, is confirmed."""
    event, parts = event_and_parts(actor, pk)
    context = heading(actor, event, parts) | {"obstacle": _obstacle(actor, event, parts)}
    if not context["obstacle"] and event.start_at <= actor.program.now():
        context |= {"obstacle": "This event has started, so it cannot be cancelled.", "may_move_end": True}
    if not context["obstacle"]:
        form = ChangeForm(posted(request), actor, event, parts)
        if form.is_valid() and "change" not in request.POST:
            with refusals_on(form):
                return _give(request, form, "cancel", "Confirm the cancellation", "It is cancelled as you asked.")
        reached = form.reached(form.naming(parts))
        effects = [*form.spill(reached), *describe_change(actor.program, reached), NOTICES_GO]
        context |= {"form": form, "effects": effects, "warnings": form.spill(reached), "agreed": agreement(effects)}
        context["zones"] = form.zones
    return render(request, "markets/tariff/cancel.html", context)


@page(CALLERS, writers=CALLERS, holds_lock=True, offered=is_under_tariff)
def move_event_end(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    event, parts = event_and_parts(actor, pk)
    context = heading(actor, event, parts) | {"obstacle": _obstacle(actor, event, parts)}
    if not context["obstacle"]:
        running = [each for each in parts if actor.program.now() < each.end_at]
        form = context["form"] = EndForm(posted(request), actor, event, running)
        if form.is_valid() and "change" not in request.POST:
            with refusals_on(form):
                return _give(request, form, "change-end", "Confirm the new end", "The event has its new end.")
    return render(request, "markets/tariff/move_end.html", context)
