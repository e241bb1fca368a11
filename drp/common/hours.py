"""Hours ending, local days and months.

HE16 is 15:00 to 16:00. When clocks go back the repeated hour is HE25; when they go forward there is no HE3.
"""

from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

HOUR = timedelta(hours=1)
DAY = timedelta(days=1)
REPEATED_HOUR = 25


def local_instant(day: date, at: time, zone: ZoneInfo) -> datetime:
    """The UTC instant at which the clocks of `zone` show that time."""
    return datetime.combine(day, at, zone).astimezone(UTC)


def hour_ending(instant: datetime, zone: ZoneInfo) -> tuple[date, int]:
    """The local day and hour that hold an instant."""
    local = instant.astimezone(zone)
    return local.date(), REPEATED_HOUR if local.fold else local.hour + 1


@lru_cache(maxsize=4096)
def hour_starts(day: date, zone: ZoneInfo) -> dict[int, datetime]:
    """The UTC start of each hour of a local day, in the order in which they pass."""
    first, end = local_instant(day, time(), zone), local_instant(day + DAY, time(), zone)
    starts = (first + index * HOUR for index in range((end - first) // HOUR))
    return {hour_ending(start, zone)[1]: start for start in starts}


def is_contiguous(hours: Iterable[int]) -> bool:
    distinct = set(hours)
    return not distinct or max(distinct) - min(distinct) + 1 == len(distinct)


def describe_hours(hours: Iterable[int]) -> str:
    """`HE13, HE15 to HE17`."""
    runs: list[list[int]] = []
    for hour in sorted(set(hours)):
        if runs and runs[-1][-1] == hour - 1:
            runs[-1].append(hour)
        else:
            runs.append([hour])
    return ", ".join(f"HE{run[0]}" if len(run) == 1 else f"HE{run[0]} to HE{run[-1]}" for run in runs) or "no hours"


def days_from(first: date, last: date) -> Iterator[date]:
    """Each day from the first to the last, both included."""
    return (first + index * DAY for index in range((last - first).days + 1))


def month_of(day: date) -> date:
    """A month is named by its first day."""
    return day.replace(day=1)


def next_month(day: date) -> date:
    return month_of(month_of(day) + 32 * DAY)


def month_end(day: date) -> date:
    return next_month(day) - DAY
