"""What a change of rules, holidays or enrolments may not do to the markets."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from django.apps import apps
from django.db.models import QuerySet

from drp.common.hours import month_of
from drp.common.refusals import Refusal
from markets.clock import catch_up
from markets.rulebook import market_rules
from registration.calendars import Calendar
from registration.guards import Safeguards
from registration.models import Enrolment, Program


@dataclass
class _Timetable:
    """The instants at which markets open, and at which they close or work is due, by day and name."""

    openings: dict[tuple[date, str], datetime] = field(default_factory=dict)
    deadlines: dict[tuple[date, str], datetime] = field(default_factory=dict)
    # The operating days that a market has already closed for.
    begun: set[date] = field(default_factory=set)


def _timetable(program: Program, last: date) -> _Timetable:
    rules, first, table = market_rules(program), month_of(program.today()), _Timetable()
    for window in rules.windows(program, first, last):
        for times, step in zip((table.openings, table.deadlines), window.steps, strict=True):
            times[step.day, step.name] = step.due_at
        if not window.monthly and program.created_at <= window.closes_at <= program.now():
            table.begun.add(window.day)
    table.deadlines |= {(step.day, step.name): step.due_at for step in rules.steps(program, first, last)}
    return table


def _standing(program: Program, *fields: str) -> Iterator[QuerySet[Any]]:
    """The effects of orders, from each model that has those fields, whichever rulebook it serves."""
    for model in apps.get_app_config("markets").get_models():
        if {"order", *fields} <= {each.name for each in model._meta.fields}:
            yield model.of(program)  # type: ignore[attr-defined]


@contextmanager
def changing_calendar(program: Program) -> Iterator[None]:
    # What is due is done under the rules that it fell due under.
    catch_up(program, program.now())
    last = market_rules(program).horizon(program, program.today())
    old, before = program.calendar, _timetable(program, last)
    yield
    after, now = _timetable(program, last), program.now()
    for key in sorted(before.deadlines.keys() | after.deadlines.keys()):
        was, will = before.deadlines.get(key), after.deadlines.get(key)
        if was != will and any(at and program.created_at <= at <= now for at in (was, will)):
            raise _too_late(*key)
    for key, was in before.openings.items():
        if program.created_at < was <= now < after.openings.get(key, now):
            raise _too_late(*key)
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


def cutting_enrolment(enrolment: Enrolment, day: date) -> None:
    program = enrolment.program
    for period, start in (("day", day), ("month", month_of(day))):
        for rows in _standing(program, "facility", period):
            given = rows.filter(facility=enrolment.facility_id, order__participant=enrolment.aggregator_id)
            if given.filter(**{f"{period}__gte": start}).exists():
                raise Refusal(
                    "in-use",
                    f"{enrolment} has nominations or bids that reach {day} or later. Choose a day after them, or have "
                    "them withdrawn. If the operator ends the enrolment, they lapse.",
                )


SAFEGUARDS = Safeguards(changing_calendar, cutting_enrolment)
