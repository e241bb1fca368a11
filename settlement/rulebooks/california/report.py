"""The season report: by month and season, and one season against the one before."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from django.db.models import Q

from drp.common.hours import month_end
from registration.actors import Actor
from registration.roles import EVERYONE, Role
from settlement.documents import Cell, Cents, Chart, Document, Table
from settlement.ledger import current_settlements
from settlement.models import Statement
from settlement.rulebook import Report
from settlement.rulebooks.california.season import ByHour, Totals, totals_of
from settlement.scopes import Scope, span_name

Measure = Callable[[Totals], Decimal | int | None]


def _to(number: Decimal | int, places: str) -> Decimal:
    return Decimal(number).quantize(Decimal(places), ROUND_HALF_UP)


def _mwh(hours: ByHour) -> Decimal:
    return _to(sum(hours.values(), Decimal()), "0.001")


def _highest(hours: ByHour) -> Decimal:
    return _to(max(hours.values(), default=0), "0.001")


def _percent(part: Decimal | int, whole: Decimal | int) -> Decimal | None:
    return _to(100 * Decimal(part) / abs(Decimal(whole)), "0.1") if whole else None


def _paid(*names: str) -> Measure:
    return lambda totals: Cents(sum(totals.cents[name] for name in names))


def _cost(totals: Totals) -> Cents | None:
    return None if totals.cost_per_mwh is None else Cents(totals.cost_per_mwh)


SECTIONS: dict[str, dict[str, Measure]] = {
    "Energy": {
        "MNC nominated (MWh)": lambda t: _mwh(t.mnc),
        "AHC nominated (MWh)": lambda t: _mwh(t.nominated) - _mwh(t.mnc),
        "Nominated (MWh)": lambda t: _mwh(t.nominated),
        "AHC's share of nominated (%)": lambda t: _percent(_mwh(t.nominated) - _mwh(t.mnc), _mwh(t.nominated)),
        "Reserved (MWh)": lambda t: _mwh(t.reserved),
        "Called (MWh)": lambda t: _mwh(t.called),
        "Curtailed (MWh)": lambda t: _mwh(t.curtailed),
        "MWh reserved of nominated (%)": lambda t: _percent(_mwh(t.reserved), _mwh(t.nominated)),
        "MWh curtailed of nominated (%)": lambda t: _percent(_mwh(t.curtailed), _mwh(t.nominated)),
        "MWh curtailed of reserved (%)": lambda t: _percent(_mwh(t.curtailed), _mwh(t.reserved)),
    },
    "Highest hour": {
        "Highest MNC (MW)": lambda t: _highest(t.mnc),
        "Highest MNC + AHC (MW)": lambda t: _highest(t.nominated),
        "Highest reserved (MW)": lambda t: _highest(t.reserved),
        "Highest curtailed (MW)": lambda t: _highest(t.curtailed),
    },
    "Clock hours": {
        "Hours nominated": lambda t: len(t.nominated),
        "Hours reserved": lambda t: len(t.reserved),
        "Hours curtailed": lambda t: len(t.called),
        "Hours reserved of nominated (%)": lambda t: _percent(len(t.reserved), len(t.nominated)),
        "Hours curtailed of nominated (%)": lambda t: _percent(len(t.called), len(t.nominated)),
        "Hours curtailed of reserved (%)": lambda t: _percent(len(t.called), len(t.reserved)),
    },
    "Money": {
        "MNC payments": _paid("mnc-payment"),
        "AHC payments": _paid("ahc-payment"),
        "Over-performance payments": _paid("over-performance-payment"),
        "Energy payments": _paid("energy-payment"),
        "Penalties": lambda t: Cents(t.group("penalty")),
        "Schedule fees": _paid("schedule-fee"),
        "Adjustments": _paid("adjustment"),
        "Net to aggregators": lambda t: Cents(t.cents.total()),
        "Adjustments to other parties": lambda t: Cents(t.others_cents.total()),
        "Cost per curtailed MWh": _cost,
    },
}
NOTES = {
    "Energy": (
        "Called is what was nominated in the curtailed hours. Curtailed is what the meters then showed, "
        "with a facility's rise in load counted as zero. The load impact report counts it against the total."
    ),
    "Clock hours": "An hour counts once, however many zones share it.",
    "Money": (
        "As on each month's latest statements, drafts included. "
        "The cost is capacity and energy payments less penalties, over the MWh curtailed."
    ),
}


def _months(actor: Actor, scope: Scope) -> dict[date, Totals]:
    """Those that have begun, and the next if it already has a statement."""
    settlements = current_settlements(actor.program).filter(month__range=(scope.first, scope.last))
    stated = Q(month__in=Statement.visible_to(actor).values("month"))
    return {
        each.month: totals_of(actor, each, scope)
        for each in settlements.filter(stated | Q(month__lte=actor.program.today()))
    }


def _year_before(scope: Scope) -> Scope | None:
    """None where the two would share months."""
    if scope.season:
        year = scope.season - 1
        return replace(scope, first=date(year, 1, 1), last=date(year, 12, 31), name=str(year), season=year)
    first, last = (day.replace(year=day.year - 1, day=1) for day in (scope.first, scope.last))
    return Scope(first, month_end(last), span_name(first, last), zone=scope.zone) if last < scope.first else None


def season_report(actor: Actor, scope: Scope) -> Document:
    months, before = _months(actor, scope), _year_before(scope)
    season = Totals.of_all(months.values())
    headings = ["Figure", *map(scope.heading_of, months), scope.total_heading]
    tables = [
        Table(
            title,
            headings,
            [[name, *map(measure, (*months.values(), season))] for name, measure in measures.items()],
            note=NOTES.get(title, ""),
        )
        for title, measures in SECTIONS.items()
    ]
    if before and (earlier := _months(actor, before)):
        tables.append(_against(Totals.of_all(earlier.values()), season, before.name, scope.name))
    facts: list[tuple[str, Cell]] = [
        ("Net to aggregators", Cents(season.cents.total())),
        ("Curtailed (MWh)", _mwh(season.curtailed)),
        ("Cost per curtailed MWh", _cost(season)),
        ("Highest MNC + AHC (MW)", _highest(season.nominated)),
    ]
    whose = scope.whose(is_everyones=actor.sees_every_facility)
    lead = f"{actor.program.name}: {whose}. MNC is capacity nominated for a month, and AHC is added by the hour."
    closing = max(actor.program.calendar.months(), key=lambda month: (month <= scope.last, month))
    if closing not in months or actor.program.today() < closing:
        lead += f" The {'season' if scope.season else 'period'} is not over."
    return Document(f"Season report, {scope.name}", lead, tables, _charts(months, scope), facts)


def _against(before: Totals, after: Totals, old_name: str, name: str) -> Table:
    rows: list[list[Cell]] = [
        [figure, old, new, None if old is None or new is None else _percent(abs(Decimal(new)) - abs(Decimal(old)), old)]
        for measures in SECTIONS.values()
        for figure, measure in measures.items()
        for old, new in [(measure(before), measure(after))]
    ]
    return Table(f"{name} against {old_name}", ["Figure", old_name, name, "Change (%)"], rows)


def _charts(months: Mapping[date, Totals], scope: Scope) -> list[Chart]:
    def bars(unit: str, measures: dict[str, Measure], **encoding: Any) -> dict[str, Any]:
        values = [
            {
                "month": f"{month:%B}" if scope.season else scope.heading_of(month),
                "kind": kind,
                "order": order,
                "value": float(measure(totals) or 0),
            }
            for month, totals in months.items()
            for order, (kind, measure) in enumerate(measures.items())
        ]
        return {
            "width": 420,
            "data": {"values": values},
            "mark": {"type": "bar", "stroke": "white", "strokeWidth": 0.5},
            "encoding": {
                "x": {"field": "month", "type": "nominal", "sort": None, "title": None, "axis": {"labelAngle": 0}},
                "y": {"field": "value", "type": "quantitative", "title": unit},
                "color": {"field": "kind", "type": "nominal", "sort": None},
                **encoding,
            },
        }

    energy, hours = SECTIONS["Energy"], SECTIONS["Clock hours"]
    nominated = {"MNC": energy["MNC nominated (MWh)"], "AHC, on top": energy["AHC nominated (MWh)"]}
    called = {"Reserved, left": hours["Hours reserved"], "Curtailed, right": hours["Hours curtailed"]}
    charts = [
        Chart("Nominated MWh by month", bars("MWh", nominated, order={"field": "order"})),
        Chart("Reserved against curtailed hours", bars("Hours", called, xOffset={"field": "kind", "sort": None})),
    ]
    return charts if months else []


# An ESP may not see nominations.
SEASON = Report.of_any_scope("season", "Season report", set(EVERYONE) - {Role.ESP}, "year", season_report)
