"""The days and hours for which orders can be given."""

from collections.abc import Iterable
from datetime import date
from functools import lru_cache

from drp.common.hours import days_from, describe_hours, hour_starts
from drp.common.refusals import Refusal
from markets.days import rules_on
from registration.calendars import Calendar
from registration.models import Program
from registration.rulebooks.california import Rules


@lru_cache(maxsize=1024)
def is_operating_day(calendar: Calendar, day: date) -> bool:
    return calendar.runs_on(day) and calendar.is_business_day(day)


def operating_days(calendar: Calendar, first: date, last: date) -> list[date]:
    return [day for day in days_from(first, last) if is_operating_day(calendar, day)]


def rules_for_hours(program: Program, day: date, hours: Iterable[int]) -> Rules:
    """The day's rules, or a `not-a-program-hour` refusal."""
    calendar = program.calendar
    rules: Rules = rules_on(program, day)
    if not calendar.is_business_day(day):
        raise Refusal("not-a-program-hour", f"{day} is a weekend day or a holiday. Choose a business day.")
    allowed = set(rules.program_hours) & hour_starts(day, calendar.zone).keys()
    if outside := set(hours) - allowed:
        raise Refusal(
            "not-a-program-hour", f"The program hours are {describe_hours(allowed)}, not {describe_hours(outside)}."
        )
    return rules


def require_block(rules: Rules, block: str) -> None:
    if block not in rules.blocks:
        raise Refusal("bad-order", f"The blocks are {', '.join(rules.blocks)}, not {block}.")
