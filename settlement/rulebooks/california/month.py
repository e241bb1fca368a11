"""Pricing a month: which rows each charge applies to."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np

from drp.common.exact import Exact
from markets.models import ReservedHour
from markets.rulebooks.california.notices import Called
from markets.rulebooks.california.windows import RESERVATION_NOTICE, on_the_eve
from registration.models import Enrolment, Participant, Program
from registration.roles import Role
from settlement.baselines.california import METHOD
from settlement.charges import Line, Subject
from settlement.facility_days import DayBaseline, FacilityDays
from settlement.rulebook import MonthRun, Outcome
from settlement.rulebooks.california import charges, judging
from settlement.rulebooks.california.holdings import Holdings
from settlement.rulebooks.california.judging import Judged
from settlement.rulebooks.california.performance import JudgedHours


@dataclass(frozen=True)
class Payers:
    """Each zone's IOU, which pays its entries."""

    of_zone: dict[str, int]

    @classmethod
    def of(cls, program: Program) -> Self:
        return cls({zone: iou.pk for iou in Participant.of(program).filter(role=Role.IOU) for zone in iou.zones})

    def subject(self, each: Enrolment, day: date | None = None, hour: int | None = None) -> Subject:
        return Subject(each.aggregator_id, each.pk, each.facility_id, self.of_zone.get(each.zone), day, hour)


def subject_of(program: Program, enrolment: Enrolment) -> Subject:
    return Payers.of(program).subject(enrolment)


def work_out(run: MonthRun) -> Outcome:
    program, month = run.program, run.month
    held = Holdings(program, month)
    payers = Payers.of(program)
    hours, baselines = judging.measure(program, run.method, judging.judged_hours(program, held, run.through))
    table = judging.as_table(hours)
    unpriced = {(h.day, h.hour, h.congestion_zone) for h in hours if h.is_curtailed and h.real_time_price is None}
    return Outcome(
        lines=[
            *_monthly_lines(payers, held, hours, table),
            *_nominated_lines(payers, held),
            *_judged_lines(payers, hours, table),
        ],
        hours=judging.results(hours, table),
        baselines=baselines,
        missing=[
            f"The real-time price of {zone} for HE{hour} on {day} is missing." for day, hour, zone in sorted(unpriced)
        ],
    )


def _monthly_lines(payers: Payers, held: Holdings, hours: Sequence[Judged], table: JudgedHours) -> Iterator[Line]:
    """These take the prices and registration of the facility's first operating day in the month."""
    first = {position.enrolment.facility_id: position for position in held.first_with_mnc()}
    judged: Counter[int] = Counter()
    failed: Counter[int] = Counter()
    failed_days = defaultdict(set)
    for each, passes in zip(hours, table.mnc_passes, strict=True):
        if each.position.month_mw:
            facility = each.position.enrolment.facility_id
            judged[facility] += 1
            failed[facility] += not passes
            if each.is_curtailed and not passes:
                failed_days[facility].add(each.day)
    months = charges.Months(
        mnc=Exact.of(each.month_mw for each in first.values()),
        monthly_capacity_price=Exact.of(each.rules.monthly_capacity_price[each.block] for each in first.values()),
        repeat_penalty_share=Exact.of(each.rules.repeat_penalty_share for each in first.values()),
        judged_hours=np.array([judged[facility] for facility in first]),
        failed_hours=np.array([failed[facility] for facility in first]),
        failed_events=np.array([len(failed_days[facility]) for facility in first]),
    )
    subjects = [payers.subject(position.enrolment) for position in first.values()]
    for charge in (charges.mnc_payment, charges.mnc_penalty, charges.repeat_penalty):
        yield from charge.lines(subjects, months)


def _nominated_lines(payers: Payers, held: Holdings) -> Iterator[Line]:
    nominated = list(held.hours_with_ahc())
    rows = charges.NominatedHours(
        ahc=Exact.of(each.ahc(hour) for each, _, hour in nominated),
        hourly_capacity_price=Exact.of(each.rules.hourly_capacity_price[each.block] for each, _, _ in nominated),
    )
    return charges.ahc_payment.lines([payers.subject(each.enrolment, day, hour) for each, day, hour in nominated], rows)


def _judged_lines(payers: Payers, hours: Sequence[Judged], table: JudgedHours) -> Iterator[Line]:
    subjects = [payers.subject(each.position.enrolment, each.day, each.hour) for each in hours]
    priced = np.array([each.real_time_price is not None for each in hours], dtype=bool)
    direct_access = np.array([each.position.enrolment.esp_id is not None for each in hours], dtype=bool)
    yield from charges.energy_payment.lines(subjects, table, table.is_curtailed)
    yield from charges.over_performance_payment.lines(subjects, table, table.is_curtailed)
    yield from charges.ahc_penalty.lines(subjects, table)
    yield from charges.energy_penalty.lines(subjects, table, table.is_curtailed & priced)
    yield from charges.schedule_fee.lines(subjects, table, table.is_curtailed & direct_access)


def initial_baselines(program: Program, day: date) -> list[DayBaseline]:
    """For each facility that takes part in a reserved hour, once the reservation's notices have gone."""
    if program.now() < on_the_eve(program.calendar, day, RESERVATION_NOTICE):
        return []
    called = Called.of(program, day, ReservedHour.of(program).filter(day=day))
    enrolments = [position.enrolment for position, _ in called.facilities]
    return FacilityDays(program, METHOD, enrolments, [day]).baselines(day, enrolments) if enrolments else []
