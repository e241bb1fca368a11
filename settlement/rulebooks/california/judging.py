"""Gathering a month's tested and curtailed hours, with their baselines, readings and prices."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple

import numpy as np

from drp.common.exact import Exact
from drp.common.units import WH_PER_MWH
from markets.models import EventHour, MeterTest, Price
from markets.prices import prices_by_hour
from markets.rulebooks.california.positions import Position
from registration.models import Program
from settlement.baselines.method import Method
from settlement.charges import as_terms
from settlement.facility_days import DayBaseline, FacilityDays
from settlement.rulebook import HourResult
from settlement.rulebooks.california.holdings import Holdings
from settlement.rulebooks.california.performance import JudgedHours

_FIGURES = ("mnc", "ahc", "curtailed", "toward_mnc", "mnc_mark", "toward_ahc", "ahc_mark")


class Judged(NamedTuple):
    position: Position
    day: date
    hour: int
    is_curtailed: bool
    baseline_wh: int | None = None
    metered_wh: int | None = None
    estimated: bool = False
    real_time_price: Decimal | None = None

    @property
    def congestion_zone(self) -> str:
        return self.position.rules.zones[self.position.enrolment.zone]


def judged_hours(program: Program, held: Holdings, through: date) -> list[Judged]:
    """The hours up to a day in which a facility takes part. One both tested and curtailed counts as curtailed."""
    is_curtailed: dict[tuple[date, int, int], bool] = {}
    for model in (MeterTest, EventHour):
        rows = model.of(program).filter(day__in=held.rules, day__lte=through).values_list("day", "facility", "hour")
        is_curtailed |= dict.fromkeys(rows, model is EventHour)
    position_of = cache(held.position)
    return [
        Judged(position, day, hour, curtailed)
        for (day, facility, hour), curtailed in sorted(is_curtailed.items())
        if (position := position_of(day, facility)) and position.mw(hour)
    ]


def measure(program: Program, method: Method, hours: Sequence[Judged]) -> tuple[list[Judged], list[DayBaseline]]:
    """The same hours with their energy and prices filled in, and the baselines that they used."""
    if not hours:
        return [], []
    days = sorted({each.day for each in hours})
    enrolments = {each.position.enrolment.pk: each.position.enrolment for each in hours}
    facility_days = FacilityDays(program, method, list(enrolments.values()), days)
    called: dict[date, set[int]] = defaultdict(set)
    for each in hours:
        if each.is_curtailed:
            called[each.day].add(each.position.enrolment.pk)
    baselines = {
        (baseline.enrolment_id, day): baseline
        for day, ids in called.items()
        for baseline in facility_days.baselines(day, [enrolments[pk] for pk in sorted(ids)])
    }
    prices = prices_by_hour(program, Price.Market.REAL_TIME, days[0], days[-1])

    def measured(each: Judged) -> Judged:
        enrolment = each.position.enrolment
        metered_wh, estimated = facility_days.metered(enrolment, each.day, each.hour)
        baseline_wh = baselines[enrolment.pk, each.day].wh.get(each.hour) if each.is_curtailed else None
        price = prices.get((each.congestion_zone, program.calendar.hour_start(each.day, each.hour)))
        return Judged(*each[:4], baseline_wh, metered_wh, estimated, price)

    return [measured(each) for each in hours], list(baselines.values())


def as_table(hours: Sequence[Judged]) -> JudgedHours:
    positions = [each.position for each in hours]
    measured = [h.metered_wh is not None and (h.baseline_wh is not None or not h.is_curtailed) for h in hours]
    return JudgedHours(
        is_curtailed=np.array([each.is_curtailed for each in hours], dtype=bool),
        measured=np.array(measured, dtype=bool),
        mnc=Exact.of(each.position.mnc(each.hour) for each in hours),
        ahc=Exact.of(each.position.ahc(each.hour) for each in hours),
        baseline=Exact(np.array([each.baseline_wh or 0 for each in hours], dtype=np.int64), WH_PER_MWH),
        metered=Exact(np.array([each.metered_wh or 0 for each in hours], dtype=np.int64), WH_PER_MWH),
        pass_share=Exact.of(each.rules.pass_share for each in positions),
        hourly_capacity_price=Exact.of(each.rules.hourly_capacity_price[each.block] for each in positions),
        energy_price=Exact.of(each.rules.energy_price[each.block] for each in positions),
        real_time_price=Exact.of(each.real_time_price or 0 for each in hours),
        grid_management_price=Exact.of(each.rules.grid_management_price for each in positions),
        schedule_fee=Exact.of(each.rules.schedule_fee for each in positions),
    )


def results(hours: Sequence[Judged], table: JudgedHours) -> list[HourResult]:
    figures = {name: as_terms(getattr(table, name)) for name in _FIGURES}
    called, delivered = ((each * WH_PER_MWH).rounded().tolist() for each in (table.mnc + table.ahc, table.curtailed))
    return [
        HourResult(
            each.position.enrolment.pk,
            each.position.enrolment.facility_id,
            each.day,
            each.hour,
            each.is_curtailed,
            each.baseline_wh,
            each.metered_wh,
            each.estimated,
            {name: values[row] for name, values in figures.items()}
            | {
                "mnc_passes": bool(table.mnc_passes[row]) if each.position.month_mw else None,
                "ahc_passes": bool(table.ahc_passes[row]) if each.position.ahc(each.hour) else None,
            },
            called[row] if each.is_curtailed else None,
            delivered[row] if each.is_curtailed else None,
        )
        for row, each in enumerate(hours)
    ]
