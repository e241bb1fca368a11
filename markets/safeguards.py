"""What a change of rules, holidays or enrolments does to the markets, and may not do."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from django.apps import apps
from django.db.models import Q, QuerySet

from drp.common.hours import month_end, month_of, next_month
from drp.common.refusals import Refusal
from markets.clock import catch_up
from markets.rulebook import market_rules
from registration.calendars import Calendar
from registration.effects import listed
from registration.guards import Safeguards
from registration.models import Enrolment, Participant, Program
from registration.models.periods import Period


@dataclass
class _Timetable:
    """The instants at which markets open, and at which they close or work is due, by day and code."""

    openings: dict[tuple[date, str], datetime] = field(default_factory=dict)
    deadlines: dict[tuple[date, str], datetime] = field(default_factory=dict)
    names: dict[tuple[date, str], str] = field(default_factory=dict)
    # The operating days that a market has already closed for.
    begun: set[date] = field(default_factory=set)


def _timetable(program: Program, last: date) -> _Timetable:
    rules, first, table = market_rules(program), month_of(program.today()), _Timetable()
    for window in rules.windows(program, first, last):
        for times, step in zip((table.openings, table.deadlines), window.steps, strict=True):
            times[step.day, step.code], table.names[step.day, step.code] = step.due_at, step.name
        if not window.monthly and program.created_at <= window.closes_at <= program.now():
            table.begun.add(window.day)
    for step in rules.steps(program, first, last):
        table.deadlines[step.day, step.code], table.names[step.day, step.code] = step.due_at, step.name
    return table


def _standing(program: Program, *fields: str) -> Iterator[QuerySet[Any]]:
    """A queryset of the program's rows for each market model that has an `order` and those fields."""
    for model in apps.get_app_config("markets").get_models():
        if {"order", *fields} <= (names := {each.name for each in model._meta.fields}):
            rows = model.of(program)  # type: ignore[attr-defined]
            # A nomination that is withdrawn stays, to end the one that lasted from an earlier month.
            yield rows.exclude(kw=0) if "kw" in names else rows


@contextmanager
def changing_calendar(program: Program) -> Iterator[None]:
    # What is due is done under the rules that it fell due under.
    catch_up(program, program.now())
    last = market_rules(program).horizon(program, program.today())
    old, before = program.calendar, _timetable(program, last)
    yield
    after, now = _timetable(program, last), program.now()
    names = before.names | after.names
    for key in sorted(before.deadlines.keys() | after.deadlines.keys()):
        was, will = before.deadlines.get(key), after.deadlines.get(key)
        if was != will and any(at and program.created_at <= at <= now for at in (was, will)):
            raise _too_late(key[0], names[key])
    for key, was in before.openings.items():
        if program.created_at < was <= now < after.openings.get(key, now):
            raise _too_late(key[0], names[key])
    for day in sorted(before.begun):
        if old.rules(day) != program.rules(day):
            raise Refusal("market-closed", f"A market has already closed for {day}. Start the change after that day.")
    _check_orders(program, old)
    market_rules(program).check_change(program, old)


def _too_late(day: date, name: str) -> Refusal:
    return Refusal("market-closed", f"That would move a time that has passed: “{name}” for {day}. Choose a later day.")


def _check_orders(program: Program, old: Calendar) -> None:
    """No order may be left on a day, a month or an hour that the program loses."""
    new, today = program.calendar, program.today()
    lost = set()
    for rows in _standing(program, "day", "hour"):
        for day, hour in rows.filter(day__gte=today).values_list("day", "hour").distinct():
            if _terms(old, day, hour) != _terms(new, day, hour):
                lost.add(day)
    for rows in _standing(program, "month"):
        months = rows.filter(month__gte=month_of(today)).values_list("month", flat=True).distinct()
        lost |= {month for month in months if not new.days_of(month)}
    if lost:
        raise Refusal("in-use", f"Orders stand for {min(lost)} that this change would strand. They must go first.")


def _terms(calendar: Calendar, day: date, hour: int) -> tuple[bool, bool, bool]:
    hours = getattr(calendar.rules(day), "program_hours", [hour])
    return calendar.runs_on(day), calendar.is_business_day(day), hour in hours


def _reaching(enrolment: Enrolment, first: date, last: date) -> Iterator[tuple[bool, QuerySet[Any]]]:
    """The aggregator's nominations and bids for those days, and whether each set is of whole months."""
    months = (month_of(first), last)
    reaches = {"day": Q(day__range=(first, last)), "month": Q(month__range=months)}
    reaches["monthly"] = Q(monthly=True, day__range=months)
    own = Q(facility=enrolment.facility_id, order__participant=enrolment.aggregator_id)
    for period, within in reaches.items():
        for rows in _standing(enrolment.program, "facility", period):
            yield period != "day", rows.filter(within, own)


def cutting_enrolment(enrolment: Enrolment, day: date) -> None:
    if any(rows.exists() for _, rows in _reaching(enrolment, day, date.max)):
        raise Refusal(
            "in-use",
            f"{enrolment} has nominations or bids that reach {day} or later. Choose a day after them, or have "
            "them withdrawn. If the operator ends the enrolment, they lapse.",
        )


def orders_for(enrolment: Enrolment, first: date, last: date) -> list[str]:
    summaries: dict[int, str] = {}
    for _, rows in _reaching(enrolment, first, last):
        summaries.update(rows.values_list("order", "order__summary"))
    if first.day > 1:
        for is_monthly, rows in _reaching(enrolment, first, first):
            for pk in rows.values_list("order", flat=True) if is_monthly else ():
                summaries[pk] += " (the month's payment is not prorated)"
    return [summaries[pk] for pk in sorted(summaries)]


def moved_times(program: Program, old: Calendar, holiday: date) -> list[str]:
    earlier = copy(program)
    earlier.calendar = old
    # A month's markets count business days back from its start.
    first, last = max(holiday, month_of(program.first_date)), min(month_end(next_month(holiday)), program.last_date)
    before, after = (_window_times(each, first, last) for each in (earlier, program))
    moves: dict[tuple[str, datetime, datetime], list[str]] = defaultdict(list)
    for (period, name), will in after.items():
        if (was := before.get((period, name), will)) != will:
            moves[name, was, will].append(period)
    describe = program.calendar.describe
    return [
        f"{name} at {describe(will)} in place of {describe(was)}, for {listed(periods, 3)}."
        for (name, was, will), periods in moves.items()
    ]


def _window_times(program: Program, first: date, last: date) -> dict[tuple[str, str], datetime]:
    windows = market_rules(program).windows(program, first, last)
    return {(window.period, step.name): step.due_at for window in windows for step in window.steps}


def changing_terms(participant: Participant, periods: Sequence[Period]) -> None:
    market_rules(participant.program).check_terms(participant, periods)


SAFEGUARDS = Safeguards(changing_calendar, cutting_enrolment, orders_for, moved_times, changing_terms)
