"""The clock times at which an event may start and end, as a form's choices."""

from collections.abc import Iterable
from datetime import date, datetime, time

from drp.common.hours import DAY, REPEATED_HOUR, clock_period, clock_time, days_from, hour_starts
from drp.tariffs.tables import EventKind
from registration.models import Program

# A choice is the hour on the clock, from 0 to 24, or this for the one that comes twice.
AGAIN = "again"


def instants_of(program: Program, day: date) -> dict[str, datetime]:
    """Each of the day's clock times, in order."""
    starts = hour_starts(day, program.zone)
    found = {AGAIN if hour == REPEATED_HOUR else str(hour - 1): start for hour, start in starts.items()}
    return found | {"24": program.calendar.instant(day + DAY)}


def label_of(choice: str) -> str:
    return "1 am, after clocks go back" if choice == AGAIN else clock_time(time(int(choice) % 24))


def choices_for(program: Program, kinds: Iterable[EventKind], *, ends: bool) -> list[tuple[str, str]]:
    """The times at which any of the kinds can start, or with `ends` end."""
    hours = {2 if hour == REPEATED_HOUR else hour for kind in kinds for hour in kind.hours or range(1, 25)}
    choices = []
    for hour in sorted(hours):
        again = [AGAIN] if hour == 2 and _has_a_day_of(program, 25) else []
        if not ends:
            choices += [str(hour - 1), *again]
        else:
            # When clocks go forward, the hour that starts at 1 am ends at 3 am.
            skipped = ["3"] if hour == 2 and 3 not in hours and _has_a_day_of(program, 23) else []
            choices += [*again, str(hour), *skipped]
    return [(each, label_of(each)) for each in choices]


def _has_a_day_of(program: Program, hours: int) -> bool:
    days = days_from(max(program.today(), program.first_date), min(program.last_date, program.today() + 400 * DAY))
    return any(len(hour_starts(day, program.zone)) == hours and program.calendar.runs_on(day) for day in days)


def describe_span(program: Program, start_at: datetime, end_at: datetime) -> str:
    """`Wednesday 15 July 2026, 4 to 7 pm`."""
    day = program.calendar.day_of(start_at)
    return f"{day:%A} {day.day} {day:%B %Y}, {clock_period(start_at, end_at, program.zone)}"


def describe_moment(program: Program, instant: datetime) -> str:
    """`5 pm on Tue 14 Jul`."""
    local = instant.astimezone(program.zone)
    return f"{clock_time(local.time())} on {local:%a} {local.day} {local:%b}"
