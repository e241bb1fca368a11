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
    runs = _runs(hours)
    return ", ".join(f"HE{run[0]}" if len(run) == 1 else f"HE{run[0]} to HE{run[-1]}" for run in runs) or "no hours"


def _runs(hours: Iterable[int]) -> list[list[int]]:
    runs: list[list[int]] = []
    for hour in sorted(set(hours)):
        if runs and runs[-1][-1] == hour - 1:
            runs[-1].append(hour)
        else:
            runs.append([hour])
    return runs


def clock_time(at: time) -> str:
    """`4 pm`, `9:30 am`, `noon`."""
    if not at.minute and not at.hour % 12:
        return "noon" if at.hour else "midnight"
    return f"{at.hour % 12 or 12}{f':{at.minute:02}' if at.minute else ''} {'pm' if at.hour >= 12 else 'am'}"


def clock_span(start: time, end: time) -> str:
    """`4 to 7 pm`, `11 am to 2 pm`."""
    first, last = clock_time(start), clock_time(end)
    return f"{first.removesuffix(last[-3:]) if start < end else first} to {last}"


def clock_hours(hours: Iterable[int]) -> str:
    """Hours ending 17, 18 and 19 are `4 to 7 pm`."""
    runs = _runs(2 if hour == REPEATED_HOUR else hour for hour in hours)
    return " and ".join(clock_span(time(run[0] - 1), time(run[-1] % 24)) for run in runs)


def clock_period(start: datetime, end: datetime, zone: ZoneInfo) -> str:
    """`4 to 7 pm`, or `1 am PDT to 2 am PST` on a day when clocks change."""
    first, last = start.astimezone(zone), end.astimezone(zone)
    if len(hour_starts(first.date(), zone)) == 24:
        return clock_span(first.time(), last.time())
    return f"{clock_time(first.time())} {first:%Z} to {clock_time(last.time())} {last:%Z}"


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
