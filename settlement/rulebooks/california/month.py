"""Pricing a month: which rows each charge applies to."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from drp.common.columns import array_of, exact_for
from drp.common.exact import Integers
from drp.common.hours import days_from, month_end
from markets.models import ReservedHour
from markets.rulebooks.california.days import operating_days
from markets.rulebooks.california.notices import CalledHours
from markets.rulebooks.california.windows import RESERVATION_NOTICE, on_the_eve
from registration.models import Enrolment, Program
from registration.parties.participation import ious_of
from registration.rulebooks.california import Rules
from settlement.charges import Lines
from settlement.measurement.day_baselines import DayBaseline
from settlement.measurement.event_hours import Measurement
from settlement.measuring import baselines_of
from settlement.rulebook import MonthRun, Outcome, Round, Stages
from settlement.rulebooks.california import charges
from settlement.rulebooks.california.event_hours import Judged
from settlement.rulebooks.california.nominated import Nominated, mw, payer


def payer_of(program: Program, enrolment: Enrolment, month: date) -> int | None:
    """The one that pays the facility's monthly charges."""
    return payer(ious_of(program), enrolment.zone, payer_date(program, enrolment.first_date, month))


def payer_date(program: Program, enrolled: date, month: date) -> date:
    """The facility's first operating day in the month."""
    first = max(month, enrolled) if enrolled <= month_end(month) else month
    days = operating_days(program.calendar, first, month_end(month))
    return days[0] if days else first


def _payers(program: Program, month: date) -> list[tuple[str, list[int | None]]]:
    """Of each zone that has a facility, by day."""
    ious, days = ious_of(program), list(days_from(month, month_end(month)))
    zones = Enrolment.in_force(program, month, month_end(month)).values_list("zone", flat=True).distinct()
    return [(zone, [payer(ious, zone, day) for day in days]) for zone in sorted(zones)]


def _price(run: MonthRun, measured: Measurement) -> Outcome:
    nominated = Nominated.of(run)
    judged = Judged.of(run, nominated, measured.hours)
    missing = [
        f"The real-time price of {zone} for HE{hour} on {day} is missing." for day, hour, zone in judged.unpriced
    ]
    # Arrow works without Python's lock, so a second core can write out the hours meanwhile.
    with ThreadPoolExecutor(1) as other:
        hours, baselines = other.submit(judged.results), other.submit(judged.used, measured.baselines)
        lines = [
            *_monthly_lines(run.program, nominated.months(), judged),
            *_nominated_lines(run.program, nominated.hours),
            *_judged_lines(judged),
        ]
    return Outcome(lines, hours.result(), baselines.result(), missing)


STAGES = Stages([Round(_price)], terms=_payers)


def _monthly_lines(program: Program, rows: pa.Table, judged: Judged) -> Iterator[Lines]:
    """These take the prices and registration of the facility's first operating day in the month."""

    def count_by_facility(hours: pa.Table) -> Integers:
        row = pc.index_in(hours["facility_id"], rows["facility_id"].combine_chunks())
        return np.bincount(array_of(row), minlength=len(rows))

    hours, fails = judged.rows.select(["facility_id", "day"]), judged.has_mnc & ~judged.table.mnc_passes
    failed_days = hours.filter(fails & judged.table.is_curtailed).group_by(hours.column_names).aggregate([])
    months = charges.Months(
        mnc=mw(rows["mnc_kw"]),
        monthly_capacity_price=exact_for(
            rows, lambda day, block: program.rules(day, Rules).monthly_capacity_price[block], "first_day", "block"
        ),
        repeat_penalty_share=exact_for(rows, lambda day: program.rules(day, Rules).repeat_penalty_share, "first_day"),
        judged_hours=count_by_facility(hours.filter(judged.has_mnc)),
        failed_hours=count_by_facility(hours.filter(fails)),
        failed_events=count_by_facility(failed_days),
    )
    for charge in (charges.mnc_payment, charges.mnc_penalty, charges.repeat_penalty):
        yield from charge.lines(rows, months)


def _nominated_lines(program: Program, rows: pa.Table) -> Iterator[Lines]:
    price = exact_for(rows, lambda day, block: program.rules(day, Rules).hourly_capacity_price[block], "day", "block")
    return charges.ahc_payment.lines(rows, charges.NominatedHours(mw(rows["ahc_kw"]), price))


def _judged_lines(judged: Judged) -> Iterator[Lines]:
    rows, table = judged.rows, judged.table
    direct_access = array_of(pc.is_valid(rows["esp_id"]))
    yield from charges.energy_payment.lines(rows, table, table.is_curtailed)
    yield from charges.over_performance_payment.lines(rows, table, table.is_curtailed)
    yield from charges.ahc_penalty.lines(rows, table)
    yield from charges.energy_penalty.lines(rows, table, table.is_curtailed & judged.is_priced)
    yield from charges.schedule_fee.lines(rows, table, table.is_curtailed & direct_access)


def initial_baselines(program: Program, day: date) -> list[DayBaseline]:
    """For each facility that takes part in a reserved hour, once the reservation's notices have gone."""
    if program.now() < on_the_eve(program.calendar, day, RESERVATION_NOTICE):
        return []
    called = CalledHours.of(program, day, ReservedHour.of(program).filter(day=day))
    ids = [each.enrolment_id for each in called.facilities]
    return baselines_of(program, day, Enrolment.of(program).filter(pk__in=ids).order_by("pk"))
