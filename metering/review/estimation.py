"""The two ways of estimating readings. Whole watt-hours in, whole watt-hours out."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction
from itertools import groupby
from zoneinfo import ZoneInfo

import numpy as np

from drp.common.refusals import Refusal
from metering.formats.readings import ESTIMATED, minute_of
from metering.local_time import local_time
from metering.readings import event_hours
from metering.readings.overlay import Intervals

LONGEST_LINE_MINUTES = 120
LIKE_DAYS = 3
SEARCH_DAYS = 35


@dataclass(frozen=True)
class Estimate:
    start: int
    minutes: int
    wh: list[int]
    method: str

    @property
    def end(self) -> int:
        return self.start + self.minutes * len(self.wh)


def estimate(
    around: Intervals,
    start: int,
    end: int,
    event_starts: Collection[int],
    zone: ZoneInfo,
    is_business_day: Callable[[date], bool],
) -> Estimate:
    """For a span, widened to whole intervals. `around` is the meter's readings for SEARCH_DAYS on either side."""
    if not len(around):
        raise Refusal("no-estimate", f"The meter has no readings within {SEARCH_DAYS} days to estimate from.")
    minutes = int(around.minutes[np.abs(around.start - start).argmin()])
    start -= local_time(start, zone).minute % minutes
    starts = range(start, end, minutes)
    # An estimate never rests on another, nor on a load that an event has changed.
    sound = around.usable()
    sound = sound.where((sound.quality != ESTIMATED) & (sound.minutes == minutes))
    known = {
        at: wh
        for at, wh in zip(sound.start.tolist(), sound.wh.tolist(), strict=True)
        if wh >= 0 and not start <= at <= starts[-1]
    }
    sides = (start - minutes, starts[-1] + minutes)
    if len(starts) * minutes <= LONGEST_LINE_MINUTES and all(
        side in known and not event_hours.touches(event_starts, side, side + minutes) for side in sides
    ):
        before, after = (known[side] for side in sides)
        wh = [
            _rounded(before + Fraction((after - before) * step, len(starts) + 1)) for step in range(1, len(starts) + 1)
        ]
        return Estimate(start, minutes, wh, "a line between the readings on either side")
    event_days = {local_time(hour, zone).date() for hour in event_starts}
    wh = []
    used: set[date] = set()
    for day, group in groupby(starts, lambda at: local_time(at, zone).date()):
        like = _like_days(known, day, list(group), zone, event_days, is_business_day)
        wh += [_rounded(Fraction(sum(values), len(values))) for values in zip(*like.values(), strict=True)]
        used |= like.keys()
    return Estimate(start, minutes, wh, f"the mean of like days ({', '.join(map(str, sorted(used)))})")


def _like_days(
    known: dict[int, int],
    day: date,
    starts: list[int],
    zone: ZoneInfo,
    event_days: set[date],
    is_business_day: Callable[[date], bool],
) -> dict[date, list[int]]:
    """The nearest days of the same kind that have readings at all the same times of the clock."""
    times = [local_time(start, zone).replace(fold=0) for start in starts]
    like: dict[date, list[int]] = {}
    for shift in (timedelta(sign * distance) for distance in range(1, SEARCH_DAYS + 1) for sign in (-1, 1)):
        other = day + shift
        if len(like) < LIKE_DAYS and other not in event_days and is_business_day(other) == is_business_day(day):
            others = [minute_of(time + shift) for time in times]
            if all(at in known for at in others):
                like[other] = [known[at] for at in others]
    if not like:
        raise Refusal("no-estimate", f"No day like {day} within {SEARCH_DAYS} days has readings for those times.")
    return like


def _rounded(value: Fraction) -> int:
    """Half up, which is away from zero since no negative reading is used."""
    return int(value + Fraction(1, 2))
