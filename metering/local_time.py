"""Local days and clock changes, in minutes since 1970."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

WEEK = 7 * 1440


@dataclass(frozen=True)
class ClockChange:
    at: int  # UTC
    before: int  # Offsets from UTC.
    after: int


@lru_cache(maxsize=8192)
def midnight(day: date, zone: ZoneInfo) -> int:
    """When the day starts, in UTC."""
    return int(datetime.combine(day, time(), zone).timestamp()) // 60


def span_minutes(first_date: date, last_date: date, zone: ZoneInfo) -> tuple[int, int]:
    """The start of the first day and the end of the last."""
    return midnight(first_date, zone), midnight(last_date + timedelta(1), zone)


def day_minutes(day: date, zone: ZoneInfo) -> int:
    return midnight(day + timedelta(1), zone) - midnight(day, zone)


def day_ordinals(minutes: np.ndarray, zone: ZoneInfo) -> np.ndarray:
    """The local day of each instant, as date.toordinal has it."""
    if not len(minutes):
        return minutes
    first, last = (local_time(minute, zone).toordinal() for minute in (minutes.min(), minutes.max()))
    midnights = [midnight(date.fromordinal(ordinal), zone) for ordinal in range(first, last + 1)]
    return first + np.searchsorted(midnights, minutes, "right") - 1


def local_time(minute: int, zone: ZoneInfo) -> datetime:
    return datetime.fromtimestamp(int(minute) * 60, zone)


def offset_at(zone: ZoneInfo, minute: int) -> int:
    return (local_time(minute, zone).utcoffset() or timedelta()) // timedelta(minutes=1)


def clock_changes(zone: ZoneInfo, first: int, last: int) -> list[ClockChange]:
    changes = []
    for low in range(first, last, WEEK):
        high = min(low + WEEK, last)
        before, after = offset_at(zone, low), offset_at(zone, high)
        if before != after:
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if offset_at(zone, middle) == before else (low, middle)
            changes.append(ClockChange(high, before, after))
    return changes
