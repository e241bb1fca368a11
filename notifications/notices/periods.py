"""When a notice's reduction is, as clock times."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

from drp.common.hours import HOUR, clock_period, hour_starts
from notifications.notices.content import Content

Period = tuple[datetime, datetime]


def periods_of(content: Content, zone: ZoneInfo) -> list[Period]:
    """Each unbroken stretch, in local time. Exact bounds win over hours."""
    if content.start_at and content.end_at:
        return [(content.start_at.astimezone(zone), content.end_at.astimezone(zone))]
    return _stretches(content.day, content.hours, zone)


def ordered_periods(content: Content, zone: ZoneInfo) -> list[Period]:
    """Of the whole order, which are the notice's own unless it is for one hour of that."""
    hours = content.ordered_hours
    return _stretches(content.day, hours, zone) if hours else periods_of(content, zone)


def _stretches(day: date | None, hours: list[int], zone: ZoneInfo) -> list[Period]:
    periods: list[Period] = []
    for hour, start in hour_starts(day, zone).items() if day else ():
        if hour in hours:
            first = periods.pop()[0] if periods and periods[-1][1] == start else start
            periods.append((first, start + HOUR))
    return [(start.astimezone(zone), end.astimezone(zone)) for start, end in periods]


def day_of(content: Content, zone: ZoneInfo) -> date | None:
    return content.day or (content.start_at.astimezone(zone).date() if content.start_at else None)


def describe_time(content: Content, zone: ZoneInfo) -> str:
    """`Wed 15 Jul 15:00-17:00 PDT` or `Wed 15 Jul, 3 to 5 pm PDT`, in characters that every pager has."""
    day, periods = day_of(content, zone), periods_of(content, zone)
    if day is None:
        return ""
    if content.in_kw and periods:
        span, offset = clock_period(periods[0][0], periods[-1][1], zone), f" {periods[-1][1]:%Z}"
        return f"{day:%a} {day.day} {day:%b}, {span.removesuffix(offset)}{offset}"
    times = _times(periods)
    return f"{day:%a} {day.day} {day:%b}" + (f" {times} {periods[-1][1]:%Z}" if periods else "")


def describe_ordered(content: Content, zone: ZoneInfo) -> str:
    return _times(ordered_periods(content, zone))


def _times(periods: list[Period]) -> str:
    return ", ".join(f"{start:%H:%M}-{end:%H:%M}" for start, end in periods)
