"""The days and hours for which orders can be given."""

from collections.abc import Iterable
from datetime import date
from typing import Annotated

from pydantic import Field

from drp.common.hours import days_from, describe_hours, hour_starts
from drp.common.refusals import Refusal
from drp.common.validation import Day
from markets.rulebook import OrderFields
from registration.calendars import Calendar
from registration.models import Program
from registration.rulebooks.california import Rules

Hours = Annotated[list[int], Field(max_length=50, description="Hours ending.")]


class OrderForDay(OrderFields):
    day: Day

    def operating_day(self, program: Program) -> date:
        return self.day


def is_operating_day(calendar: Calendar, day: date) -> bool:
    return calendar.runs_on(day) and calendar.is_business_day(day)


def operating_days(calendar: Calendar, first: date, last: date) -> list[date]:
    return [day for day in days_from(first, last) if is_operating_day(calendar, day)]


def rules_for_hours(program: Program, day: date, hours: Iterable[int]) -> Rules:
    """The day's rules, or a `not-a-program-hour` refusal."""
    calendar = program.calendar
    if not calendar.runs_on(day):
        raise Refusal("not-a-program-hour", f"The program does not run on {day}. {describe_dates(program)}")
    if not calendar.is_business_day(day):
        raise Refusal("not-a-program-hour", f"{day} is a weekend day or a holiday. Choose a business day.")
    rules: Rules = calendar.rules(day)
    allowed = set(rules.program_hours) & hour_starts(day, calendar.zone).keys()
    if outside := set(hours) - allowed:
        raise Refusal(
            "not-a-program-hour", f"The program hours are {describe_hours(allowed)}, not {describe_hours(outside)}."
        )
    return rules


def describe_dates(program: Program) -> str:
    months = ", ".join(f"{date(2000, month, 1):%B}" for month in program.rules(program.last_date).months)
    return f"It runs from {program.first_date} to {program.last_date}, in {months}."


def require_block(rules: Rules, block: str) -> None:
    if block not in rules.blocks:
        raise Refusal("bad-order", f"The blocks are {', '.join(rules.blocks)}, not {block}.")
