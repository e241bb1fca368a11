"""What the pages that act on one event share."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from markets.models import Event, Order, ResourceEvent
from markets.rulebooks.tariff.clock_times import describe_span
from registration.access import page_url
from registration.actors import Actor


def event_and_parts(actor: Actor, pk: int) -> tuple[Event, list[ResourceEvent]]:
    """An event, and what stands of it for the resources that the actor sees."""
    reached = ResourceEvent.visible_to(actor).filter(event=pk).values("event")
    event = get_object_or_404(Event.visible_to(actor), pk__in=reached)
    parts = ResourceEvent.visible_to(actor).filter(event=event, is_cancelled=False)
    return event, list(parts.select_related("event").order_by("pk"))


def heading(actor: Actor, event: Event, parts: Sequence[ResourceEvent]) -> dict[str, Any]:
    """For `markets/tariff/event_form.html`."""
    own = ResourceEvent.visible_to(actor).filter(event=event)
    end_at = max(each.end_at for each in parts or own)
    span = describe_span(actor.program, event.start_at, end_at)
    return {"event": event, "span": span, "back": event_url(actor, event.pk)}


def event_url(actor: Actor, pk: int) -> str:
    return page_url(actor.program, "event-record", pk)


def to_event(request: HttpRequest, actor: Actor, given: Sequence[Order], *, pk: int, said: str) -> HttpResponse:
    messages.success(request, said)
    for warning in (warning for order in given for warning in order.warnings):
        messages.warning(request, warning)
    return redirect(event_url(actor, pk))
