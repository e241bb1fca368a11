"""An aggregator opts some of its called facilities out of an event."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from django.core.paginator import Paginator
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from drp.common.columns import is_among
from drp.common.forms import with_rule
from drp.common.hours import hour_ending
from drp.common.listing import PAGE_SIZE, search_text
from drp.common.pages import is_id
from drp.common.refusals import Refusal
from markets.models import Event, OptOut, Order
from markets.pages.confirming import ask_about, effects_of, give_once_agreed
from markets.rulebooks.tariff.pages.events import event_and_parts, heading, to_event
from markets.rulebooks.tariff.resources import count_facilities, is_under_tariff
from registration.access import page
from registration.actors import Actor
from registration.models import Facility
from registration.roles import Role

MEANING = "A facility that opts out is still measured, and the tariff says what it is paid. It cannot opt back in."


@page([Role.AGGREGATOR], writers=[Role.AGGREGATOR], holds_lock=True, offered=is_under_tariff)
def opt_out(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    event, parts = event_and_parts(actor, pk)
    running = [each for each in parts if actor.program.now() < each.end_at]
    called = Facility.of(actor.program).filter(is_among("id", (pk for each in running for pk in each.facility_ids)))
    ticked = {int(each) for each in request.POST.getlist("facility") if is_id(each)}
    context: dict[str, Any] = heading(actor, event, parts) | {
        "meaning": MEANING,
        "ticked": ticked,
        "query": search_text(request),
    }
    if not running:
        context["obstacle"] = "This event has ended." if parts else "This event has been cancelled."
    elif request.method == "POST" and "change" not in request.POST:
        try:
            return _opt_out(request, actor, event, called, ticked, context["span"])
        except Refusal as refusal:
            context["problem"] = with_rule(refusal)
    is_out = Exists(OptOut.of(actor.program).filter(event=event, facility=OuterRef("pk")))
    matching = called.filter(name__icontains=context["query"]).annotate(is_out=is_out).order_by("name")
    context["page"] = Paginator(matching, PAGE_SIZE).get_page(request.GET.get("page"))
    return render(request, "markets/tariff/opt_out.html", context)


def _opt_out(
    request: HttpRequest, actor: Actor, event: Event, called: QuerySet[Facility], ticked: set[int], span: str
) -> HttpResponse:
    names = list(called.filter(pk__in=ticked).order_by("name").values_list("name", flat=True))
    if not ticked:
        raise Refusal("bad-field", "Tick the facilities that opt out.")
    if len(names) < len(ticked):
        raise Refusal("not-eligible", "A facility that you ticked is no longer in this event. Nothing was taken.")
    day, first_hour = hour_ending(event.start_at, actor.program.zone)
    orders = [("opt-out", {"facility": name, "day": day, "first_hour": first_hour}) for name in names]

    def ask(given: Sequence[Order]) -> HttpResponse | None:
        effects = [f"{name} opts out of the event of {span}." for name in names]
        return ask_about(request, "Confirm the opt-out", given, [*effects, *effects_of(given), MEANING])

    then = partial(to_event, pk=event.pk, said=f"{count_facilities(len(names))} opted out.")
    return give_once_agreed(request, actor, orders, ask, then)
