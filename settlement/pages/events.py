"""Events and tests: by day, by facility, and hour by hour."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.db.models import Count, Max, Min, Q, QuerySet, Sum
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render

from drp.common.charts import chart
from drp.common.exact import plain
from drp.common.hours import describe_hours
from drp.common.listing import Column, Listing
from drp.common.snapshots import snapshot
from drp.common.units import mwh
from markets.models import EventHour
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.roles import EVERYONE
from settlement.analysis.event_charts import event_chart
from settlement.analysis.performance import figures_seen, hours_seen, sees_nominations
from settlement.billing.issued_wording import charges_of, facility_name
from settlement.charges import ChargeWords
from settlement.documents import Cell, Cents, Table
from settlement.downloads.statements import as_cell
from settlement.ledger import INITIAL, current_settlement, current_settlements, rows_of
from settlement.models import Baseline, Entry, Performance, Settlement, Statement
from settlement.models.performance import UNMEASURED
from settlement.pages.navigation import PERFORMANCE_TABS, day_in, number_in, tabbed
from settlement.pages.statements import statement_seen
from settlement.rulebook import settlement_rules


def statement_shown(request: HttpRequest, actor: Actor) -> Statement | None:
    """The one from which the viewer came."""
    pk = number_in(request, "statement")
    return statement_seen(actor, pk) if pk else None


def settlement_shown(actor: Actor, statement: Statement | None, day: date) -> Settlement | None:
    return statement.settlement if statement else current_settlement(actor.program, day)


def _summed(hours: QuerySet[Any, Any]) -> QuerySet[Any, Any]:
    return hours.annotate(
        first=Min("hour"),
        last=Max("hour"),
        events=Count("pk", filter=Q(is_event=True)),
        tests=Count("pk", filter=Q(is_event=False)),
        unmeasured=Count("pk", filter=UNMEASURED),
        called=Sum("called_wh"),
        delivered=Sum("delivered_wh"),
    )


def _between(row: dict[str, Any]) -> str:
    return describe_hours(range(row["first"], row["last"] + 1))


def _result_columns(actor: Actor) -> list[Column]:
    def kind(row: dict[str, Any]) -> str:
        return "Event and test" if row["events"] and row["tests"] else "Event" if row["events"] else "Meter test"

    def share(row: dict[str, Any]) -> str:
        return f"{100 * (row['delivered'] or 0) / row['called']:.0f}%" if row["called"] else ""

    called = [Column("Called (MWh)", "called", "mwh"), Column("Share delivered", share, "number")]
    return [
        Column("Kind", kind),
        Column("Between", _between),
        Column(
            "Data",
            lambda row: f"{row['unmeasured']:,} h missing" if row["unmeasured"] else "Complete",
            sort="unmeasured",
            tone=lambda row: "warn" if row["unmeasured"] else "good",
        ),
        Column("Delivered (MWh)", "delivered", "mwh"),
        *(called if sees_nominations(actor) else []),
    ]


@page(EVERYONE, menu=Menu("Performance", "Money", 20))
@snapshot()
def events(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    rows = _summed(hours_seen(actor).values("day")).annotate(facilities=Count("facility", distinct=True))
    columns = [
        Column("Day", "day", link=lambda row: page_url(actor.program, "event-day", row["day"])),
        Column("Facilities", "facilities", "number"),
        *_result_columns(actor),
    ]
    empty = "No event or meter test has been judged yet. Each appears here on the day after it."
    current = list(current_settlements(actor.program).values_list("pk", flat=True))
    listing = Listing(request, "events", rows.order_by("-day"), columns, empty=empty, version=current)
    lead = "How facilities did in each event and meter test. Delivered is the baseline less the metered load."
    context, today = tabbed(actor, PERFORMANCE_TABS, "events", lead, "Performance"), actor.program.today()
    if EventHour.visible_to(actor).filter(day=today).exists():
        context["action"] = ("Today's event", page_url(actor.program, "event-day", today))
    return listing.respond("settlement/list.html", context)


@page(EVERYONE)
@snapshot()
def event_day(request: HttpRequest, actor: Actor, day: str) -> HttpResponseBase:
    on = day_in(day)
    keys = ("facility", "facility__name", "enrolment__zone")
    columns = [
        Column("Facility", "facility__name", link=lambda row: page_url(actor.program, "event", on, row["facility"])),
        Column("Zone", "enrolment__zone"),
    ]
    if on < actor.program.today():
        rows, columns = _summed(hours_seen(actor).filter(day=on).values(*keys)), [*columns, *_result_columns(actor)]
    else:
        rows = EventHour.visible_to(actor).filter(day=on).values(*keys).annotate(first=Min("hour"), last=Max("hour"))
        columns.append(Column("Called between", _between))
    empty = "Nothing of yours was judged on this day. Performance appears on the day after an event."
    search = ["facility__name", "enrolment__zone"]
    settlement = current_settlement(actor.program, on) if on < actor.program.today() else None
    rows, version = rows.order_by("facility__name"), settlement and settlement.pk
    listing = Listing(request, f"performance-{on}", rows, columns, search, empty, version)
    lead = "Open a facility for its chart, its baseline and each hour's charges."
    context = tabbed(actor, PERFORMANCE_TABS, "events", lead, f"Performance on {on:%a %-d %b %Y}")
    return listing.respond("settlement/list.html", context)


@page(EVERYONE)
@snapshot()
def event(request: HttpRequest, actor: Actor, day: str, facility: int) -> HttpResponseBase:
    on, statement = day_in(day), statement_shown(request, actor)
    settlement = settlement_shown(actor, statement, on)
    among = {"day": on, "facility": facility}
    hours = list(hours_seen(actor, settlement).filter(**among).order_by("hour")) if settlement else []
    # Until the day is judged, there are only the hours called and the initial baseline.
    called: Sequence[Performance | EventHour] = hours
    called = called or list(EventHour.visible_to(actor).filter(day=on, facility=facility))
    if not called:
        raise Http404
    enrolment = called[0].enrolment
    baseline = Baseline.visible_to(actor).filter(rows_of(settlement) if hours else INITIAL, **among).first()
    spec = event_chart(
        actor, enrolment, on, [each.hour for each in called], settlement, hours, baseline.wh if baseline else {}
    )
    description = "Metered load against the baseline, hour by hour. The table below has the figures."
    charges = charges_of(statement) if statement else settlement_rules(actor.program, on).charge_named
    context = {
        "day": on,
        "enrolment": enrolment,
        "name": (statement and facility_name(statement, facility)) or enrolment.facility.name,
        "settlement": settlement,
        "baseline": baseline,
        "chart": chart(spec, description),
        "hours": hours and _hours_table(actor, hours),
        "entries": _entries_table(charges, Entry.visible_to(actor).filter(rows_of(settlement), **among)),
        "is_unmeasured": any(each.metered_wh is None or (each.is_event and each.baseline_wh is None) for each in hours),
        "sees_nominations": sees_nominations(actor),
    }
    return render(request, "settlement/event.html", context)


def _hours_table(actor: Actor, hours: list[Performance]) -> Table:
    figures = figures_seen(actor)
    rows: list[list[Cell]] = [
        [
            f"HE{each.hour}",
            ("Event" if each.is_event else "Test") + (", estimated" if each.estimated else ""),
            *(None if wh is None else plain(mwh(wh)) for wh in (each.baseline_wh, each.metered_wh)),
            *(as_cell(each.details.get(figure.key)) for figure in figures),
        ]
        for each in hours
    ]
    headings = ["Hour", "Kind", "Baseline (MWh)", "Metered (MWh)", *(figure.title for figure in figures)]
    return Table("Hour by hour", headings, rows)


def _entries_table(charges: Mapping[str, ChargeWords], entries: QuerySet[Entry]) -> Table | None:
    own = entries.exclude(enrolment=None).order_by("hour", "pk")
    rows: list[list[Cell]] = [
        [
            f"HE{each.hour}" if each.hour else "The day",
            charges[each.charge].title,
            charges[each.charge].explained(each.terms),
            Cents(each.cents),
        ]
        for each in own
    ]
    total = ("Total", "", "", Cents(sum(each.cents for each in own)))
    note = "A positive amount is paid to the aggregator."
    return Table("The day's charges", ["Hour", "Charge", "Working", "Amount"], rows, total, note) if rows else None
