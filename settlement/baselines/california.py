"""The California baseline: a trimmed mean of ten business days, calibrated to the latest of them."""

from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from drp.common.exact import Exact, Mask, where
from drp.common.hours import DAY, describe_hours
from drp.common.loads import HOURS_A_DAY
from drp.common.validation import Fields
from registration.rulebook import Days, Hours, Price
from settlement.baselines.method import Baselines, History, Method, Verdict


class Settings(Fields):
    program_hours: Hours = list(range(12, 20))
    calibration_hours: Hours = [13, 14, 15]
    baseline_days: Days = 10
    baseline_minimum_days: int = Field(3, ge=3, le=366)
    look_back_days: Days = 45
    adjustment_cap: Price | Literal["none"] = "none"


def _candidates(day: date, settings: Settings, is_business_day: Callable[[date], bool]) -> list[date]:
    """The business days that could be used, most recent first."""
    days: list[date] = []
    earlier = day - DAY
    while len(days) < settings.baseline_days or (day - earlier).days <= settings.look_back_days:
        if is_business_day(earlier):
            days.append(earlier)
        earlier -= DAY
    return days


def _judge_days(
    history: History, settings: Settings, rows: slice | Mask, days: list[int], hours: list[int]
) -> NDArray[np.int8]:
    """The verdict on each candidate. Days past the first ten are looked at only until there are enough."""
    event = history.event_days[rows][:, days]
    usable = history.loads.present[rows].transpose(1, 2, 0)[np.ix_(days, hours)].all(axis=1).T & ~event
    found_before = usable.cumsum(axis=1) - usable
    considered = (np.arange(len(days)) < settings.baseline_days) | (found_before < settings.baseline_minimum_days)
    verdicts = np.select([usable, event], [Verdict.USED, Verdict.EVENT_DAY], Verdict.MISSING_DATA)
    return (verdicts * considered).astype(np.int8)


def work_out(history: History, settings: Settings) -> Baselines:
    loads = history.loads
    days = [loads.index(day) for day in _candidates(history.day, settings, history.is_business_day)]
    hours = [hour - 1 for hour in sorted({*settings.program_hours, *settings.calibration_hours})]
    verdicts = np.zeros(history.event_days.shape, dtype=np.int8)
    nearest = days[: settings.baseline_days]
    verdicts[:, nearest] = _judge_days(history, settings, slice(None), nearest, hours)
    short = (verdicts == Verdict.USED).sum(axis=1) < settings.baseline_minimum_days
    verdicts[np.ix_(short, days)] = _judge_days(history, settings, short, days, hours)
    # Only the days and hours that some facility needs are read.
    is_used = (verdicts == Verdict.USED).any(axis=0)
    days = [day for day in days if is_used[day] or day in nearest]
    used = verdicts[:, days] == Verdict.USED
    count = used.sum(axis=1)
    # Another program's events may lie outside the program hours.
    known = (history.event_hours | np.isin(np.arange(HOURS_A_DAY), hours)) & (count >= settings.baseline_minimum_days)[
        :, None
    ]
    wanted = np.flatnonzero(known.any(axis=0))

    # As [day, hour, facility], so that each step runs along the longest axis.
    cells, counted = np.ix_(np.array(days), wanted), used.T[:, None]
    wh, present = (values.transpose(1, 2, 0)[cells] for values in (loads.wh, loads.present))
    known[:, wanted] &= (present | ~counted).all(axis=0).T
    highest = np.where(counted, wh, np.iinfo(np.int64).min).max(axis=0)
    lowest = np.where(counted, wh, np.iinfo(np.int64).max).min(axis=0)
    trimmed = np.zeros(known.shape, np.int64)
    trimmed[:, wanted] = ((wh * counted).sum(axis=0) - highest - lowest).T * known[:, wanted]
    kept = np.maximum(count - 2, 1)

    calibration = [hour - 1 for hour in settings.calibration_hours]
    latest_day = np.array(days)[used.argmax(axis=1)]
    latest = loads.wh[np.arange(len(used)), latest_day][:, calibration].sum(axis=1)
    usual = trimmed[:, calibration].sum(axis=1)
    factor = where(usual != 0, Exact(latest) * kept / np.where(usual != 0, usual, 1), 1)
    if settings.adjustment_cap != "none":
        factor = factor.at_least(1 - settings.adjustment_cap).at_most(1 + settings.adjustment_cap)

    raw, baseline = Exact(trimmed, kept[:, None]), np.zeros_like(trimmed)
    baseline[:, wanted] = (raw[:, wanted] * factor[:, None]).rounded()
    return Baselines(baseline, known, raw, factor, verdicts)


def explain_factor(settings: Settings, day: date, load: Mapping[int, int], raw: Mapping[int, int]) -> str:
    hours, cap = settings.calibration_hours, settings.adjustment_cap
    latest, usual = (Decimal(sum(wh.get(hour, 0) for hour in hours)).scaleb(-3) for wh in (load, raw))
    if not usual:
        return f"It is 1, since the average of {describe_hours(hours)} is zero."
    return (
        f"{latest:,} kWh in {describe_hours(hours)} of {day:%a %-d %b}, the latest day used, ÷ {usual:,} kWh, "
        f"the average of the same hours{'' if cap == 'none' else f', held within 1 ± {cap}'}."
    )


METHOD = Method(
    name="california",
    title="Ten business days, trimmed and calibrated",
    settings=Settings,
    first_date=lambda day, settings, is_business_day: _candidates(day, settings, is_business_day)[-1],
    work_out=work_out,
    steps="Of the business days just before, event days and days with a missing hour are left out. Each hour then "
    "drops its highest and lowest value and averages the rest. The factor scales that to the latest day's early "
    "afternoon.",
    drops_extremes=True,
    rulebook="california-drp",
    explain_factor=explain_factor,
)
