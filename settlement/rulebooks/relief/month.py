"""Pricing a month: which rows each charge applies to."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from django.db.models import Q

from drp.common.exact import Exact
from drp.common.hours import month_end, month_of
from drp.common.units import WH_PER_MWH
from markets.models import Award
from registration.models import Enrolment, Participant, Program
from registration.rulebooks.relief import Rules
from settlement.charges import Lines, Subject
from settlement.measurement.day_baselines import DayBaseline
from settlement.measurement.event_hours import Measurement
from settlement.measuring import Measured, baselines_of, hour_by_hour, results
from settlement.rulebook import ALL_FACILITIES, MonthRun, Outcome, Round, Stages
from settlement.rulebooks.relief import charges
from settlement.rulebooks.relief.reductions import ordered_hours
from settlement.sums import fractions, from_fractions, totals

CARRIED = "average_performance"


def subject_of(enrolment: Enrolment, day: date | None = None, hour: int | None = None) -> Subject:
    """The charges are the aggregator's, and the money passes through the scheduling coordinator."""
    return Subject(enrolment.aggregator_id, enrolment.pk, enrolment.facility_id, None, day, hour, enrolment.esp_id)


def awarded(program: Program, month: date, facilities: tuple[int, int] = ALL_FACILITIES) -> dict[Enrolment, Decimal]:
    """Each facility's reserved demand, under its first enrolment in the month."""
    among = Q(facility__id__range=facilities)
    reserved = dict(Award.of(program).filter(among, day=month).values_list("facility", "mw"))
    enrolments = Enrolment.in_force(program, max(month, program.first_date), month_end(month)).filter(among)
    first = {each.facility_id: each for each in enrolments.select_related("facility").order_by("-first_date", "pk")}
    return {each: reserved[facility] for facility, each in first.items() if facility in reserved}


def reserved_kw(aggregator: Participant, month: date) -> dict[int, Decimal]:
    reserved = awarded(aggregator.program, month).items()
    return {each.pk: mw * 1000 for each, mw in reserved if each.aggregator_id == aggregator.pk}


def average_of(carried: Mapping[str, Mapping[str, str]], facility_id: int) -> Fraction:
    """The average performance of the facility's last month with an order, or 1."""
    return Fraction(carried.get(CARRIED, {}).get(str(facility_id), 1))


def _price(run: MonthRun, measurement: Measurement) -> Outcome:
    """Its sums are the average performance of each facility that had an order."""
    measured = hour_by_hour(run, measurement)
    hours = measured.hours
    ordered, dispatches = ordered_hours(run, measured)
    table = charges.ClockHours(
        reserved=Exact.of(hour.mw for hour in hours),
        reduction=ordered.reduction,
        minutes=ordered.minutes,
        energy_price=Exact.of(run.program.rules(hour.day, Rules).energy_price for hour in hours),
    )
    performances = defaultdict(list)
    for hour, performance in zip(hours, fractions(table.performance), strict=True):
        performances[str(hour.enrolment.facility_id)].append(performance)
    averages = {facility: str(sum(each) / len(each)) for facility, each in performances.items()}
    carried = {CARRIED: {**run.carried.get(CARRIED, {}), **averages}}
    subjects = [subject_of(hour.enrolment, hour.day, hour.hour) for hour in hours]
    judged = results(
        hours,
        table.reduction * table.minutes / 60,
        minutes=table.minutes.tolist(),
        reserved=table.reserved,
        reduction=table.reduction,
        performance=table.performance,
        start=[each.start_at.isoformat() for each in dispatches],
        end=[each.end_at.isoformat() for each in dispatches],
    )
    called = (table.reserved * table.minutes / 60 * WH_PER_MWH).rounded().tolist()
    return Outcome(
        lines=[*charges.energy_payment.lines(subjects, table), *_monthly_lines(run, measured, table, carried)],
        hours=[hour._replace(called_wh=wh) for hour, wh in zip(judged, called, strict=True)],
        baselines=_with_loads(run.program, measured),
        sums=averages,
    )


def _combine(run: MonthRun, sums: Sequence[Mapping[str, str]]) -> Outcome:
    averages = {pk: average for part in (run.carried.get(CARRIED, {}), *sums) for pk, average in part.items()}
    return Outcome(carried={CARRIED: averages})


def _own_averages(carried: Mapping[str, Any], facilities: tuple[int, int]) -> Mapping[str, Any]:
    first, last = facilities
    return {CARRIED: {pk: average for pk, average in carried.get(CARRIED, {}).items() if first <= int(pk) <= last}}


STAGES = Stages([Round(_price, _combine)], carried_for=_own_averages)


def _monthly_lines(
    run: MonthRun, measured: Measured, hours: charges.ClockHours, carried: Mapping[str, Mapping[str, str]]
) -> Iterator[Lines]:
    reserved = awarded(run.program, run.month, run.facilities)
    row_of = {each.facility_id: row for row, each in enumerate(reserved)}
    rows = np.array([row_of.get(hour.enrolment.facility_id, -1) for hour in measured.hours], int)
    months = charges.Months(
        reserved=Exact.of(reserved.values()),
        reservation_price=Exact.of(
            run.program.rules(max(run.month, each.first_date), Rules).reservation_price for each in reserved
        ),
        average_performance=from_fractions([average_of(carried, each.facility_id) for each in reserved]),
        energy=totals(charges.energy_payment.rounded(hours), rows, len(reserved)),
    )
    subjects = [subject_of(each) for each in reserved]
    yield from charges.reservation_payment.lines(subjects, months)
    yield from charges.monthly_floor.lines(subjects, months)


def reported_hours(program: Program, day: date) -> range:
    """The program hours, and one on either side."""
    hours = program.rules(day, Rules).program_hours
    return range(max(min(hours) - 1, 1), min(max(hours) + 1, 24) + 1)


def _with_loads(program: Program, measured: Measured) -> list[DayBaseline]:
    """Keep the loads that the performance report shows, so that it always agrees with the statement."""
    enrolments = {hour.enrolment.pk: hour.enrolment for hour in measured.hours}
    for baseline in measured.baselines:
        readings, enrolment = measured.readings[baseline.day], enrolments[baseline.enrolment_id]
        used = [date.fromisoformat(day) for day, verdict in baseline.workings["days"].items() if verdict == "used"]
        baseline.workings["loads"] = {
            str(day): [readings.metered(enrolment, day, hour)[0] for hour in reported_hours(program, baseline.day)]
            for day in (baseline.day, *used)
        }
    return measured.baselines


def initial_baselines(program: Program, day: date) -> list[DayBaseline]:
    """Any facility with an award can be called on any business day."""
    if not program.calendar.is_business_day(day):
        return []
    facilities = Award.of(program).filter(day=month_of(day)).values("facility")
    return baselines_of(program, day, Enrolment.in_force(program, day).filter(facility__in=facilities))
