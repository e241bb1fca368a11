"""The list of events, and one event's page."""

from datetime import date
from typing import Any

from django import forms
from django.db.models import Case, Q, When
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render

from drp.common.listing import Column, Listing
from drp.common.snapshots import snapshot
from drp.events import tables
from drp.events.course import Course
from drp.events.load_chart import load_chart
from markets.events import seen
from markets.models import Event, EventShare
from markets.rulebook import market_rules
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.roles import EVERYONE, Role
from settlement.analysis.performance import sees_nominations


class Filters(forms.Form):
    state = forms.ChoiceField(required=False, choices=[("", "Any"), *((each.code, each.label) for each in seen.STATES)])
    kind = forms.ChoiceField(required=False)
    zone = forms.ChoiceField(required=False)
    month = forms.TypedChoiceField(required=False, coerce=date.fromisoformat, empty_value=None)

    def __init__(self, request: HttpRequest, actor: Actor) -> None:
        super().__init__(request.GET, label_suffix="")
        self.actor, events = actor, Event.visible_to(actor)
        zones = events.values_list("zone", flat=True).union(EventShare.visible_to(actor).values_list("zone"))
        choices = {
            "kind": [(kind, kind) for kind in events.order_by("kind").values_list("kind", flat=True).distinct()],
            "zone": [(zone, zone) for zone in sorted(zones) if zone],
            "month": [(str(month), f"{month:%B %Y}") for month in events.dates("day", "month", "DESC")],
        }
        for name, own in choices.items():
            self.fields[name].choices = [("", "Any"), *own]  # type: ignore[attr-defined]

    def chosen(self) -> Q:
        """A choice that is not offered is marked on the form, and narrows nothing."""
        self.is_valid()
        conditions = {
            "state": lambda code: seen.in_state(code, self.actor.program.now()),
            "kind": lambda kind: Q(kind=kind),
            "zone": lambda zone: seen.in_zone(self.actor, zone),
            "month": lambda month: Q(day__year=month.year, day__month=month.month),
        }
        return Q(*(conditions[name](value) for name, value in self.cleaned_data.items() if value))


@page(EVERYONE, menu=Menu("Events", "Markets", 4))
def event_list(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    program, now, filters = actor.program, actor.program.now(), Filters(request, actor)
    # Those that are to come, the soonest first, and then the others, the latest first.
    to_come = Case(When(seen_cancelled=False, seen_end_at__gt=now, then="seen_start_at"))
    chosen = filters.chosen()
    rows = seen.events_seen(actor).defer("order_ids").filter(chosen)
    columns = [
        Column("Event", str, sort="pk", link=lambda event: page_url(program, "event-record", event.pk)),
        Column("Day", "day"),
        Column("Time", lambda event: seen.describe_time(program, event), sort="seen_start_at"),
        Column("Kind", "kind"),
        Column("Where", seen.describe_place),
        Column("State", lambda row: seen.state_of(row, now).label, tone=lambda row: seen.state_of(row, now).tone),
    ]
    none_yet = f"No event yet. Each appears here once it is called. {market_rules(program).who_calls(actor)}".strip()
    empty = "No event matches those choices." if chosen else none_yet
    ordered = rows.order_by(to_come.asc(nulls_last=True), "-seen_start_at", "-pk")
    context = {
        "title": "Events",
        "lead": "Every call to reduce load, with those to come first. Open one to follow it to its money.",
        "filters": filters,
        "buttons": market_rules(program).event_buttons(actor, None),
    }
    return Listing(request, "events", ordered, columns, empty=empty).respond("events/list.html", context)


@page(EVERYONE)
@snapshot()
def event_record(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    """The whole event, or with `?table=` all the rows of one of its tables."""
    program, event = actor.program, get_object_or_404(seen.events_seen(actor), pk=pk)
    course, name = Course(actor, event), request.GET.get("table")
    context: dict[str, Any] = {
        "event": event,
        "time": seen.describe_time(program, event),
        "kind": seen.telling_kind(event.kind),
        "place": seen.describe_place(event),
        "state": seen.state_of(event, program.now()),
    }
    if name is not None:
        if name not in tables.TABLES:
            raise Http404
        return tables.TABLES[name](request, course).respond("events/table.html", context)
    context |= _figures(course) | {
        "course": course,
        "buttons": market_rules(program).event_buttons(actor, event),
        "openadr_events": list(course.openadr_events),
        "chart": load_chart(course.results_by_hour, program.notation),
        "tables": {name.replace("-", "_"): tables.excerpt(request, course, name) for name in tables.TABLES},
    }
    return render(request, "events/record.html", context)


def _figures(course: Course) -> dict[str, Any]:
    actor, hours = course.actor, course.results_by_hour
    earned = [row["total"] for row in course.money if row.get("participant__role", Role.AGGREGATOR) == Role.AGGREGATOR]
    return {
        "called_w": int(course.mw.scaleb(6)) if course.mw and sees_nominations(actor) else None,
        "answers": course.answers,
        "sums": {key: sum(row[key] or 0 for row in hours) for key in ("delivered", "unmeasured")} if hours else None,
        "cents": sum(earned) if earned else None,
    }
