"""The steps of an X-of-Y baseline, for many loads at once. Days run back from the one before the event."""

from collections.abc import Collection
from datetime import date
from math import gcd
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drp.common.exact import Exact, Integers, Mask, where
from drp.common.hours import DAY, REPEATED_HOUR, hour_starts
from drp.tariffs.tables import Adjustment, Baseline, DayRule
from registration.calendars import Calendar
from settlement.baselines.method import Verdict

_SATURDAY = 5


class Frame(NamedTuple):
    """What an event's baselines share. `is_like` says which of the `days` may be candidates, data aside."""

    rule: DayRule
    adjustment: Adjustment | None
    hours: list[int]
    adjusting_hours: list[int]
    days: list[date]
    is_like: Mask

    @property
    def columns(self) -> list[int]:
        """Where the event's hours, and then the adjusting hours, are in an earlier day's loads."""
        return [_on_other_days(hour) - 1 for hour in (*self.hours, *self.adjusting_hours)]


def _on_other_days(hour: int) -> int:
    return 2 if hour == REPEATED_HOUR else hour


def frame_of(baseline: Baseline, calendar: Calendar, day: date, hours: list[int], called: Collection[int]) -> Frame:
    """`called` has the hours of all the resource's events on the day."""
    assert baseline.business, "A baseline of none has no steps"
    rule = baseline.business if calendar.is_business_day(day) else baseline.other or baseline.business

    def kind(each: date) -> tuple[bool, bool]:
        is_saturday = baseline.split_weekend and each.weekday() == _SATURDAY and each not in calendar.holidays
        return calendar.is_business_day(each), is_saturday

    near: list[int] = []
    if adjustment := baseline.adjustment:
        near += [_on_other_days(hours[0]) - count for count in adjustment.before]
        near += [_on_other_days(hours[-1]) + count for count in adjustment.after]
    on_the_day = hour_starts(day, calendar.zone)
    adjusting = sorted(hour for hour in near if hour < REPEATED_HOUR and hour in on_the_day and hour not in called)
    days = [day - back * DAY for back in range(1, baseline.look_back_days + 1)]
    is_like = np.array([kind(each) == kind(day) and len(hour_starts(each, calendar.zone)) == 24 for each in days])
    is_like[: rule.skip_days] = False
    return Frame(rule, adjustment, hours, adjusting, days, is_like)


class Choice(NamedTuple):
    """Both are [load, day]. A day that is not kept has no weight, and a load with no baseline has none at all."""

    weights: Integers
    verdicts: NDArray[np.int8]


def choose_days(frame: Frame, wh: Integers, is_whole: Mask, is_event_day: Mask, is_excluded: Mask) -> Choice:
    """`wh` is [load, day, column]."""
    rule, energy = frame.rule, wh[:, :, : len(frame.hours)].sum(axis=2)
    candidates = frame.is_like & is_whole & ~is_excluded
    ordinary = candidates if rule.event_days == "use" else candidates & ~is_event_day
    too_low = np.zeros_like(ordinary)
    while True:
        left = ordinary & ~too_low
        collected = left & (left.cumsum(axis=1) <= rule.days)
        if rule.low_usage is None:
            break
        total, count = (energy * collected).sum(axis=1, keepdims=True), collected.sum(axis=1, keepdims=True)
        low = collected & (total > 0) & (Exact(energy) * count < Exact(total) * rule.low_usage)
        if not low.any():
            break
        too_low |= low
    # A day is looked at until enough have been collected.
    seen = frame.is_like & (collected.cumsum(axis=1) - collected < rule.days)
    if rule.event_days == "fill":
        spare = candidates & is_event_day
        collected |= spare & (_ranks(energy, spare) < rule.fewest - collected.sum(axis=1, keepdims=True))
    count, ranks = collected.sum(axis=1, keepdims=True), _ranks(energy, collected)
    dropped = np.clip(count - rule.kept, 0, rule.drop_highest)
    kept = collected & (count >= rule.fewest) & (dropped <= ranks) & (ranks < dropped + rule.kept)
    verdicts = {
        Verdict.EVENT_DAY_USED: kept & is_event_day,
        Verdict.USED: kept,
        Verdict.NOT_KEPT: collected,
        Verdict.LOW_USAGE: too_low,
        Verdict.OUTAGE_DAY: seen & is_excluded,
        Verdict.EVENT_DAY: seen & is_event_day & ~ordinary & (rule.event_days != "use"),
        Verdict.MISSING_DATA: seen & ~is_whole,
    }
    weights = _whole_weights(rule)[np.clip(kept.cumsum(axis=1) - 1, 0, rule.kept - 1)] * kept
    return Choice(weights, np.select(list(verdicts.values()), list(verdicts)).astype(np.int8))


def _ranks(energy: Integers, among: Mask) -> Integers:
    """0 for the highest energy among those days. A tie goes to the later day, which comes first."""
    order = np.argsort(np.where(among, -energy, np.iinfo(np.int64).max), axis=1, kind="stable")
    return np.argsort(order, axis=1)


def _whole_weights(rule: DayRule) -> Integers:
    tops = Exact.of(rule.weights or [1] * rule.kept).top
    return tops // gcd(*tops.tolist())


def weighted_mean(wh: Integers, weights: Integers) -> Exact:
    """[load, column]. It is zero where there is no weight."""
    sums = weights.sum(axis=1, keepdims=True)
    if int(sums.max(initial=0)) * int(abs(wh).max(initial=0)) >= 2**62:
        wh = wh.astype(object)
    return Exact((wh * weights[:, :, None]).sum(axis=1), np.maximum(sums, 1))


class DayOf(NamedTuple):
    """For each load: the adjusting hours' usual and actual means, in Wh, and what becomes of the raw baseline."""

    applies: Mask
    usual: Exact
    today: Exact
    ratio: Exact
    shift: Exact


def day_of(frame: Frame, raw: Exact, today_wh: Integers, has_today: Mask) -> DayOf:
    """`today_wh` is the event day's load in the adjusting hours, as [load, hour]."""
    count, adjustment = max(len(frame.adjusting_hours), 1), frame.adjustment
    usual = Exact(raw.top[:, len(frame.hours) :].sum(axis=1), raw.bottom[:, 0] * count)
    today = held = Exact(today_wh.sum(axis=1), count)
    applies = has_today & (usual > 0)
    if adjustment and adjustment.lowest is not None:
        held = held.at_least(usual * adjustment.lowest)
    if adjustment and adjustment.highest is not None:
        held = held.at_most(usual * adjustment.highest)
    is_ratio = bool(adjustment and adjustment.kind == "ratio")
    ratio = where(applies & is_ratio, held / where(applies, usual, 1), 1)
    return DayOf(applies, usual, today, ratio.reduced(), where(applies & (not is_ratio), held - usual, 0).reduced())


def adjusted(frame: Frame, raw: Exact, ratio: Exact, shift: Exact) -> Integers:
    """[load, event hour], rounded once, to the watt-hour."""
    return (raw[:, : len(frame.hours)] * ratio[:, None] + shift[:, None]).rounded()
