"""Pricing each way to fill the season, a part of the facilities at a time. The costliest is the forecast."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np

from drp.common.hours import month_end, month_of
from drp.tariffs.evaluation import Evaluation
from drp.tariffs.grains import Grain
from drp.tariffs.mistakes import listed
from drp.tariffs.values import Words
from markets.days import clock_hours
from markets.rulebooks.tariff import limits
from markets.rulebooks.tariff.resources import Resource, tariff_on
from registration.models import Program
from registration.rulebooks.tariff import month_rules
from settlement.charges import ADJUSTMENT
from settlement.engine.plan import split
from settlement.rulebook import Forecast, MonthRun, OpenMonth
from settlement.rulebooks.tariff import tallies
from settlement.rulebooks.tariff.called import Called, Occasion
from settlement.rulebooks.tariff.carrying import OWNERS, Carried
from settlement.rulebooks.tariff.forecast import assumed, schedules
from settlement.rulebooks.tariff.forecast.assumed import History, MonthAhead
from settlement.rulebooks.tariff.given import Given
from settlement.rulebooks.tariff.month import NO_FACILITIES
from settlement.rulebooks.tariff.rows import MonthRows

Schedule = dict[Resource, list[limits.Called]]


@dataclass
class _Season:
    """The open months with some events added. `unpriced` has the titles of the charges that lacked a value."""

    added: Schedule
    carried: Mapping[str, Any]
    cents: int = 0
    unpriced: set[str] = field(default_factory=set)


def forecast(program: Program, months: Sequence[OpenMonth]) -> Forecast:
    ahead, history = [MonthAhead(program, each) for each in months], History(program)
    seasons = [_Season(each, months[0].carried) for each in _schedules(program, ahead)]
    for month in ahead:
        _price_month(month, seasons, history)
    worst = max(seasons, key=lambda each: each.cents)
    standing = sum(each.cents.total() - each.cents[ADJUSTMENT.name] for each in months)
    busiest = max(worst.added.values(), key=len, default=[])
    hours = sum(len(clock_hours(program, each.start_at, each.end_at)) for each in busiest)
    basis = "The tariff's limits were filled with events, long and short, and priced by its formulas. " + (
        f"The costliest way adds up to {len(busiest):,} events, of {hours:,} hours in all, for a resource."
        if busiest
        else "No further event adds to the cost."
    )
    unpriced = sorted(worst.unpriced)
    return Forecast(max(0, worst.cents - standing), basis, list(_assumptions(program, months, unpriced)))


def _schedules(program: Program, ahead: Sequence[MonthAhead]) -> list[Schedule]:
    """The first adds nothing. Resources that are alike but for their owner are filled once."""
    first = ahead[0].open.days[0]
    standing = limits.standing_events(program, first)
    alike: dict[tuple[Any, ...], list[Resource]] = {}
    for resource in sorted({each for month in ahead for each in +month.taking_part}):
        days = tuple(day for month in ahead if month.taking_part[resource] for day in month.open.days)
        events = tuple(sorted(standing.get(resource, [])))
        alike.setdefault((resource.zone, resource.choices, events, days), []).append(resource)
    found: list[Schedule] = [{}]
    for way in schedules.ways_of(tariff_on(program, first)):
        schedule: Schedule = {}
        for (_, _, events, days), resources in alike.items():
            schedule |= dict.fromkeys(resources, sorted(schedules.fill(program, resources[0], events, days, way)))
        if schedule not in found:
            found.append(schedule)
    return found


def _price_month(month: MonthAhead, seasons: Sequence[_Season], history: History) -> None:
    """In the passes of a real month, so that a resource's totals span the parts."""
    program, first = month.program, month.open.month
    tariff, last = tariff_on(program, first), month_end(first)
    parts = [each.facilities for each in split(MonthRun(program, first, last, None, {}))]
    totals: list[tallies.Tallies] = [{} for _ in seasons]
    carried = [{owner: dict(each.carried.get(owner, {})) for owner in OWNERS.values()} for each in seasons]

    def add_up(at: int, rows: MonthRows, evaluation: Evaluation, kept: Carried, grain: Grain) -> None:
        for name, charge in tariff.file.charges.items():
            if charge.per.is_facility == grain.is_facility and rows.by_grain[charge.per].size:
                values = evaluation.value(name)
                seasons[at].cents += sum(values.numbers.rounded(2).tolist())
                seasons[at].unpriced.update([charge.title] * bool(values.causes.any()))
        carried[at][OWNERS[grain]] |= kept.after(evaluation, grain)

    for number in range(tariff.passes):
        sums: list[list[tallies.Tallies]] = [[] for _ in seasons]
        for facilities in parts:
            called = Called(program, first, last, facilities)
            resources = sorted({each.resource for each in called.members})
            for at, season in enumerate(seasons):
                rows = MonthRows(_with_events(called, resources, month, season.added), resources)
                evaluation, kept = _evaluation(rows, month, history, season, totals[at])
                sums[at].append(tallies.part_tallies(evaluation, rows, tariff.tallied_in(number)))
                if number == tariff.passes - 1:
                    add_up(at, rows, evaluation, kept, Grain.FACILITY_MONTH)
        totals = [tallies.joined(tariff, each) for each in sums]
    called, resources = Called(program, first, last, NO_FACILITIES), sorted(month.taking_part)
    for at, season in enumerate(seasons):
        rows = MonthRows(_with_events(called, resources, month, season.added), resources)
        add_up(at, rows, *_evaluation(rows, month, history, season, totals[at]), Grain.RESOURCE_MONTH)
        season.carried = carried[at]


def _with_events(called: Called, resources: Sequence[Resource], month: MonthAhead, added: Schedule) -> Called:
    """An added event has a negative id, which no real one has."""
    occasions = list(called.occasions)
    own: dict[Resource, list[tuple[int, date]]] = {resource: [] for resource in resources}
    for row, member in enumerate(called.members):
        if month.nominated.takes_part(member):
            own[member.resource].append((row, member.enrolment.last_date or date.max))
    for resource in resources:
        for number, event in enumerate(added.get(resource, []), 1):
            if month_of(event.day) == called.first:
                rows = np.array([row for row, last in own[resource] if event.day <= last], np.int64)
                hours = clock_hours(called.program, event.start_at, event.end_at)
                occasions.append(Occasion(-number, event.kind, resource, event.day, hours, rows))
    other = copy(called)
    other.occasions = occasions
    return other


def _evaluation(
    rows: MonthRows, month: MonthAhead, history: History, season: _Season, totals: tallies.Tallies
) -> tuple[Evaluation, Carried]:
    words, called = Words(), rows.called
    assumed.give(Given(rows, assumed.hours_of(rows, month, history), words), month, history)
    kept, parameters = Carried(season.carried, rows, words), month_rules(called.program.calendar, called.first)
    evaluation = Evaluation(called.tariff, parameters.parameter_values, rows.by_grain, words, kept.recall)
    tallies.give_tallies(evaluation, rows, totals)
    return evaluation, kept


def _assumptions(program: Program, months: Sequence[OpenMonth], unpriced: Sequence[str]) -> Iterator[str]:
    tariffs = list(dict.fromkeys(tariff_on(program, each.month) for each in months))

    def mentions(*names: str) -> bool:
        return any(tariff.mentions(name) for tariff in tariffs for name in names)

    yield "No other pattern of events pays more than those that were tried."
    kinds = {name for each in tariffs for name, kind in each.file.events.items() if schedules.is_unlimited(each, kind)}
    if kinds:
        yield f"There is at most one event a day of each kind that has no limit: {listed(sorted(kinds))}."
    recent = f"its highest hourly load of the last {assumed.RECENT_DAYS} days"
    if mentions("reduction", "baseline", "load"):
        yield (
            "Each facility drops to no load, and so reduces by its nomination or its best event hour so far, "
            f"whichever is more. With neither, it reduces by {recent}."
        )
    if mentions("usual_load"):
        yield f"A facility's usual load, until a month has one, is {recent}."
    if mentions(*assumed.PRICES):
        yield "A price that is not yet known is the highest loaded for its market in the past year."
    if any(tariff.file.inputs for tariff in tariffs):
        yield "An input that has no value yet takes the highest loaded for it."
    if nominating := [f"{each.month:%B}" for each in months if assumed.is_nominating(program, each.month)]:
        yield (
            f"For {', '.join(nominating)}, whatever is not yet nominated repeats its latest nomination, if it has one. "
            "That capacity's payment is in this figure."
        )
    if unpriced:
        yield f"Where a charge has nothing to go by, it counts as nothing: {listed(unpriced)}."
