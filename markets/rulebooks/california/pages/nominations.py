"""The nomination pages."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize

from drp.common.charts import chart
from drp.common.forms import with_rule
from drp.common.listing import PAGE_SIZE, search_text
from drp.common.refusals import Refusal
from markets.models import Order
from markets.pages.confirming import ask_about, effects_of, give_once_agreed
from markets.rulebook import takes
from markets.rulebooks.california import windows
from markets.rulebooks.california.pages import grid_sheets
from markets.rulebooks.california.pages.grid import GridRow, submit
from markets.rulebooks.california.pages.grid_kinds import DayGrid, MonthGrid, NominationGrid
from markets.rulebooks.california.pages.pickers import choose_day, choose_month
from markets.rulebooks.california.positions import ZERO
from markets.windows import upcoming_windows
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.effects import listed
from registration.locking import locked
from registration.roles import OVERSEERS, Role

READERS = (Role.AGGREGATOR, Role.ISO, *OVERSEERS)


@page(READERS, menu=Menu("Nominations", "Markets", 10), offered=takes("nominate-day"))
def nominations(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    """Goes to the nomination market that is open, or is the next to open."""
    now = actor.program.now()
    theirs = [window for window in upcoming_windows(actor.program) if Role.AGGREGATOR in window.roles]
    first = min(theirs, key=lambda window: max(window.opens_at, now), default=None)
    return redirect(page_url(actor.program, first.page if first else "month-nominations"))


@page(READERS, writers=[Role.AGGREGATOR], offered=takes("nominate-day"))
def day_nominations(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    calendar = actor.program.calendar
    choice = choose_day(
        request, actor.program, lambda day: windows.on_the_eve(calendar, day, windows.NOMINATIONS_CLOSE)
    )
    return _respond(request, DayGrid(actor, choice), "markets/california/day_nominations.html")


@page(READERS, writers=[Role.AGGREGATOR], offered=takes("nominate-month"))
def month_nominations(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    calendar = actor.program.calendar
    choice = choose_month(request, actor.program, lambda month: windows.month_nomination(calendar, month).closes_at)
    return _respond(request, MonthGrid(actor, choice), "markets/california/month_nominations.html")


def _respond(request: HttpRequest, grid: NominationGrid, template: str) -> HttpResponseBase:
    actor, status, query = grid.actor, grid.status(), search_text(request)
    if request.GET.get("export") == "csv":
        return grid_sheets.download(f"nominations-{grid.day}", grid.columns, grid.rows(list(grid.enrolments)))
    context: dict[str, Any] = {
        "grid": grid,
        "choice": grid.choice,
        "status": status,
        "query": query,
        "editable": status.is_open and actor.role == Role.AGGREGATOR and actor.may_write,
    }
    checking, rows = "check" in request.POST, []
    try:
        if "sheet" in request.FILES or "read" in request.POST or (request.POST.get("sheet") and not checking):
            rows = _posted(request, grid)
            rows = _fill_from_sheet(request, grid, rows)
        elif request.method == "POST":
            is_sent = not (checking or "change" in request.POST)
            take = partial(give_once_agreed, request, actor, ask=partial(_ask, request)) if is_sent else None
            with locked(actor.program):
                rows = _posted(request, grid)
                if response := submit(actor, rows, grid.action, grid.fields_of, take):
                    return response
            if is_sent and not any(row.error or row.moved for row in rows):
                messages.info(request, "Those figures already stand, so no order was given.")
                return redirect(request.get_full_path())
            context |= {"submitted": is_sent, "editable": True} if rows else {}
    except Refusal as refusal:
        context["problem"] = with_rule(refusal)
    if not rows:
        matching = grid.enrolments.filter(facility__name__icontains=query)
        context["page"] = Paginator(matching, PAGE_SIZE).get_page(request.GET.get("page"))
        rows = grid.rows(list(context["page"]))
        if "fill" in request.GET and context["editable"] and grid.choice.previous:
            previous = grid.stored(grid.choice.previous, [row.enrolment for row in rows])
            for row in rows:
                stood = previous.get(row.enrolment.facility_id, {})
                row.fill({column: stood.get(column, ZERO) for column in grid.columns if column not in row.locked})
    context |= {
        "rows": rows,
        "is_partial": not checking and len(rows) < grid.enrolments.count(),
        "changed": sum(row.is_changed for row in rows),
        "refused": sum(bool(row.error) for row in rows),
        "moved": sum(bool(row.moved) for row in rows),
        **_shape(grid, rows),
    }
    return render(request, "markets/california/checked.html" if checking else template, context)


def _ask(request: HttpRequest, given: Sequence[Order]) -> HttpResponse | None:
    """Ask for confirmation, listing every nomination, only if one of them replaces another."""
    effects = [text for order in given for text in effects_of([order]) or [order.summary]] if effects_of(given) else []
    return ask_about(request, "Confirm the nominations", given, effects)


def _posted(request: HttpRequest, grid: NominationGrid) -> list[GridRow]:
    ids = [name.removeprefix("was-") for name in request.POST if name.startswith("was-")]
    rows = grid.rows(list(grid.enrolments.filter(pk__in=[pk for pk in ids if pk.isdecimal() and len(pk) < 19])))
    if {str(row.enrolment.pk) for row in rows} != set(ids):
        raise Refusal("not-permitted", "A facility on that page is no longer yours to nominate. Nothing was taken.")
    for row in rows:
        row.read(request.POST)
    return rows


def _fill_from_sheet(request: HttpRequest, grid: NominationGrid, shown: Sequence[GridRow]) -> list[GridRow]:
    """The page's rows as they were typed and the sheet's other rows, with its cells filled in, to be looked over."""
    if "sheet" not in request.FILES:
        raise Refusal(
            "bad-field", "Nothing was taken. To fill the grid from a file, choose it and press Read the file."
        )
    file, names = request.FILES.getlist("sheet")[0], set(grid.enrolments.values_list("facility__name", flat=True))
    values, warnings = grid_sheets.read_upload(file, grid.columns, names)
    others = grid.enrolments.filter(facility__name__in=values).exclude(pk__in=[row.enrolment.pk for row in shown])
    rows = sorted([*shown, *grid.rows(list(others))], key=lambda row: row.enrolment.facility.name.casefold())
    lost = [cell for row in rows for cell in row.fill(values.get(row.enrolment.facility.name, {}))]
    count = f"{len(values):,} row{pluralize(len(values))}"
    messages.info(request, f"{file.name} filled its own cells in {count}. Nothing is ordered until you submit.")
    if warnings:
        messages.warning(request, listed(warnings, between=" "))
    if lost:
        messages.warning(request, f"It replaced what you had typed in {listed(lost, between='; ')}.")
    submit(grid.actor, rows, grid.action, grid.fields_of)
    return rows


def _shape(grid: NominationGrid, rows: Sequence[GridRow]) -> dict[str, Any]:
    """What the rows come to in each hour. Each row is given its own highest hour."""
    held, hours = [grid.position_of(row) for row in rows], grid.rules.program_hours
    for row, position in zip(rows, held, strict=True):
        row.peak_mw = max(map(position.mw, hours))
    mnc = [sum(position.mnc(hour) for position in held) for hour in hours]
    ahc = [sum(position.ahc(hour) for position in held) for hour in hours]
    values = [
        {"hour": f"HE{hour}", "kind": kind, "rank": rank, "MW": float(mw)}
        for rank, (kind, sums) in enumerate([("Monthly (MNC)", mnc), ("Additional (AHC)", ahc)])
        for hour, mw in zip(hours, sums, strict=True)
        if any(sums)
    ]
    spec = {
        "height": 150,
        "data": {"values": values},
        "mark": {"type": "bar", "stroke": "white", "strokeWidth": 0.5},
        "encoding": {
            "x": {"field": "hour", "sort": None, "title": "Hour ending", "axis": {"labelAngle": 0}},
            "y": {"field": "MW", "type": "quantitative"},
            "color": {"field": "kind", "sort": None},
            "order": {"field": "rank"},
        },
    }
    return {
        "shape": [
            ("Monthly (MNC)", mnc),
            ("Additional (AHC)", ahc),
            ("Total", list(map(sum, zip(mnc, ahc, strict=True)))),
        ],
        "shape_chart": chart(spec, "Nominated MW by hour, as in the table below") if values else "",
    }
