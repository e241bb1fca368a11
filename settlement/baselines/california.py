"""The California baseline: a trimmed mean of ten business days, calibrated to the latest of them."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from drp.common.exact import Exact, Integers, Mask, where
from drp.common.hours import DAY, describe_hours
from drp.common.loads import HOURS_A_DAY, Loads
from drp.common.units import kwh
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


def _usual_first_date(day: date, settings: Settings, is_business_day: Callable[[date], bool]) -> date:
    return _candidates(day, settings, is_business_day)[settings.baseline_days - 1]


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


def _choose_days(history: History, settings: Settings, hours: list[int]) -> tuple[NDArray[np.int8], list[int]]:
    """The verdicts, and where in the loads the days that any facility may use are, most recent first."""
    days = [history.loads.index(day) for day in _candidates(history.day, settings, history.is_business_day)]
    verdicts, nearest = np.zeros(history.event_days.shape, dtype=np.int8), days[: settings.baseline_days]
    verdicts[:, nearest] = usual = _judge_days(history, settings, slice(None), nearest, hours)
    short = (usual == Verdict.USED).sum(axis=1) < settings.baseline_minimum_days
    verdicts[np.ix_(short, days)] = further = _judge_days(history, settings, short, days, hours)
    is_used = (further == Verdict.USED).any(axis=0)
    return verdicts, [day for day, wanted in zip(days, is_used, strict=True) if wanted or day in nearest]


def _trimmed_sums(loads: Loads, days: list[int], used: Mask, hours: slice) -> tuple[Integers, Mask, Integers]:
    """By facility and hour: the sum of the days used less their extremes, whether all have it, and the latest's."""
    shape = (hours.stop - hours.start, len(used))
    total, latest, present = np.zeros(shape, np.int64), np.zeros(shape, np.int64), np.ones(shape, bool)
    highest, lowest = np.full(shape, np.iinfo(np.int64).min), np.full(shape, np.iinfo(np.int64).max)
    # A day at a time and as [hour, facility], so that each step stays in the cache and runs along the longest axis.
    for day, is_used in reversed(list(zip(days, np.ascontiguousarray(used.T), strict=True))):
        if is_used.any():
            wh = np.ascontiguousarray(loads.wh[:, day, hours].T)
            present &= np.ascontiguousarray(loads.present[:, day, hours].T) | ~is_used
            np.add(total, wh, out=total, where=is_used)
            np.maximum(highest, wh, out=highest, where=is_used)
            np.minimum(lowest, wh, out=lowest, where=is_used)
            np.copyto(latest, wh, where=is_used)
    return (total - highest - lowest).T, present.T, latest.T


def work_out(history: History, settings: Settings) -> Baselines:
    hours = [hour - 1 for hour in sorted({*settings.program_hours, *settings.calibration_hours})]
    verdicts, days = _choose_days(history, settings, hours)
    used = verdicts[:, days] == Verdict.USED
    count = used.sum(axis=1)
    # Another program's events may lie outside the program hours.
    known = history.event_hours | np.isin(np.arange(HOURS_A_DAY), hours)
    wanted = [*hours, *np.flatnonzero(known.any(axis=0))]
    span = slice(min(wanted), max(wanted) + 1)
    known[count < settings.baseline_minimum_days] = False

    sums, present, latest = _trimmed_sums(history.loads, days, used, span)
    known[:, span] &= present
    sums *= known[:, span]
    kept = np.maximum(count - 2, 1)
    calibration = [hour - 1 - span.start for hour in settings.calibration_hours]
    usual = sums[:, calibration].sum(axis=1)
    factor = where(usual != 0, Exact(latest[:, calibration].sum(axis=1)) * kept / np.where(usual != 0, usual, 1), 1)
    if settings.adjustment_cap != "none":
        factor = factor.at_least(1 - settings.adjustment_cap).at_most(1 + settings.adjustment_cap)

    trimmed, baseline = np.zeros((2, *known.shape), np.int64)
    trimmed[:, span], baseline[:, span] = sums, (sums * (factor / kept)[:, None]).rounded()
    return Baselines(baseline, known, Exact(trimmed, kept[:, None]), factor, verdicts)


def explain_factor(settings: Settings, day: date, load: Mapping[int, int], raw: Mapping[int, int]) -> str:
    hours, cap = settings.calibration_hours, settings.adjustment_cap
    latest, usual = (kwh(sum(wh.get(hour, 0) for hour in hours)) for wh in (load, raw))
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
    usual_first_date=_usual_first_date,
    steps="Of the business days just before, event days and days with a missing hour are left out. Each hour then "
    "drops its highest and lowest value and averages the rest. The factor scales that to the latest day's early "
    "afternoon.",
    drops_extremes=True,
    rulebook="california-drp",
    explain_factor=explain_factor,
)
