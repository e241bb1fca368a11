"""The days and hours that orders name."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Annotated, Any

from pydantic import Field

from drp.common.hours import HOUR, describe_hours, hour_starts
from drp.common.refusals import Refusal
from drp.common.validation import Day, Name
from markets.rulebook import OrderFields
from registration.models import Program

Hours = Annotated[list[int], Field(max_length=50, description="Hours ending.")]


class OrderForDay(OrderFields):
    day: Day

    def operating_day(self, program: Program) -> date:
        return self.day


class FacilityHours(OrderForDay):
    facility: Name
    hours: Hours

    def summary(self) -> str:
        return f"{self.facility}, {self.day}: {describe_hours(self.hours)}"


def describe_dates(program: Program) -> str:
    months = program.rules(program.last_date).months
    names = ", ".join(f"{date(2000, month, 1):%B}" for month in months)
    return f"It runs from {program.first_date} to {program.last_date}" + (f", in {names}." if len(months) < 12 else ".")


def rules_on(program: Program, day: date) -> Any:
    """The day's rules, or a `not-a-program-hour` refusal."""
    if not program.calendar.runs_on(day):
        raise Refusal("not-a-program-hour", f"The program does not run on {day}. {describe_dates(program)}")
    return program.rules(day)


def days_in(program: Program, month: date) -> list[date]:
    """The month's days in the program, or a `not-a-program-hour` refusal."""
    if days := program.calendar.days_of(month):
        return days
    raise Refusal("not-a-program-hour", f"The program does not run in {month:%B %Y}. {describe_dates(program)}")


def hours_on(program: Program, day: date, hours: Iterable[int]) -> list[int]:
    """The hours in the order in which they pass, or a `not-a-program-hour` refusal."""
    rules_on(program, day)
    wanted, existing = set(hours), hour_starts(day, program.zone)
    if outside := wanted - existing.keys():
        raise Refusal("not-a-program-hour", f"{day} has {describe_hours(existing)}, not {describe_hours(outside)}.")
    return [hour for hour in existing if hour in wanted]


def run_on(program: Program, day: date, hours: Iterable[int]) -> list[int]:
    """As `hours_on`, for hours that must follow each other by the clock, also on a day when it changes."""
    ordered = hours_on(program, day, hours)
    if ordered:
        start_at, end_at = bounds(program, day, ordered)
        if end_at - start_at != len(ordered) * HOUR:
            raise Refusal("not-contiguous", f"Give one run of hours with no gap, not {describe_hours(ordered)}.")
    return ordered


def bounds(program: Program, day: date, hours: Sequence[int]) -> tuple[datetime, datetime]:
    """When the first of some ordered hours starts and the last ends."""
    return program.calendar.hour_start(day, hours[0]), program.calendar.hour_start(day, hours[-1]) + HOUR


def clock_hours(program: Program, start_at: datetime, end_at: datetime) -> list[int]:
    """The hours ending that a span within one day touches, in order."""
    starts = hour_starts(program.calendar.day_of(start_at), program.zone)
    return [hour for hour, start in starts.items() if start < end_at and start_at < start + HOUR]
