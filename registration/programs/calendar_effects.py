"""What a change of rules, holidays or dates does, found by comparing the calendars before and after it."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from itertools import groupby

from drp.common.display import MISSING
from drp.common.hours import DAY
from registration.calendars import Calendar
from registration.effects import Effects, day_in_words, past_the_end, span_in_words
from registration.forms.display import settings_in_words
from registration.guards import all_safeguards
from registration.locking import locked
from registration.models import Enrolment, Program, RuleChange
from registration.programs.monthly_settings import when_it_applies
from registration.rulebook import Parameters


@contextmanager
def noting_effects(program: Program) -> Iterator[Effects]:
    """Hold the program's lock during a change. The effects that it yields are filled in after the block."""
    effects = Effects()
    with locked(program):
        old = program.calendar
        yield effects
        if old.last_date != program.last_date:
            _of_the_end(effects, program, old.last_date)
        else:
            _of_rules(effects, program, old)
            _of_holidays(effects, program, old)


def _of_rules(effects: Effects, program: Program, old: Calendar) -> None:
    new = program.calendar
    starts = sorted({day for calendar in (old, new) for day, _ in calendar.rule_periods})
    ends = dict(zip(starts, [*(day - DAY for day in starts[1:]), None], strict=True))
    before, after = ({day: settings_in_words(calendar.rules(day)) for day in starts} for calendar in (old, new))
    altered_from = []
    for name, label in dict.fromkeys(key for day in starts for key in (*after[day], *before[day])):
        values = {day: [each[day].get((name, label), MISSING) for each in (before, after)] for day in starts}
        values |= {day: [MISSING] * 2 for day in starts if _is_told_with_its_file(name, old.rules(day), new.rules(day))}
        for (was, will), run in groupby(starts, values.__getitem__):
            if was == will:
                continue
            days = list(run)
            first, last = days[0], ends[days[-1]]
            altered_from.append(first)
            is_file = name in new.rules(first).files
            change = "another version" if is_file else f"{will} in place of {was}"
            sentence = f"{label}: {change}, {span_in_words(first, last)}"
            if last:
                effects.warn(f"{sentence}. A change from {day_in_words(last + DAY)} sets it after that.")
            else:
                effects.say(f"{sentence}.")
            if is_file:
                effects.say(*new.rules(first).file_changes(old.rules(first)))
            if delay := when_it_applies(new, name, first, last):
                effects.warn(f"{label}: {delay}")
    effects.warn(*past_the_end(program, min(altered_from, default=None)))


def _is_told_with_its_file(name: str, *both: Parameters) -> bool:
    """Whether the value is a file's own, with no override, so that `file_changes` has any change of it."""
    return not any(name in type(each).model_fields or name in (each.model_extra or ()) for each in both)


def _of_holidays(effects: Effects, program: Program, old: Calendar) -> None:
    new = program.calendar
    for day in sorted(old.holidays ^ new.holidays):
        named = f"{day:%A} {day_in_words(day)}"
        if old.is_business_day(day) == new.is_business_day(day):
            effects.warn(f"{named} is at a weekend, so no business day changes.")
            continue
        becomes = "becomes" if new.is_business_day(day) else "stops being"
        effects.say(f"{named} {becomes} a business day, for markets, baselines and deadlines.")
        if day > program.last_date:
            effects.warn(f"That is after the program's last day, {day_in_words(program.last_date)}.")
        for safeguards in all_safeguards():
            effects.warn(*safeguards.moved_times(program, old, day))


def _of_the_end(effects: Effects, program: Program, was: date) -> None:
    will = program.last_date
    if will > was:
        effects.say(f"The program also runs {span_in_words(was + DAY, will)}, in its months and at its last prices.")
        if count := Enrolment.in_force(program, was + DAY, will).values("facility").distinct().count():
            effects.warn(f"Facilities whose enrolments run on into those days: {count:,}.")
        return
    effects.say(f"The program loses the days {span_in_words(will + DAY, was)}, and their markets.")
    if count := Enrolment.in_force(program, will, was).filter(first_date__gt=will).count():
        effects.warn(f"Enrolment periods that were to start in those days, and never count: {count:,}.")
    for change in RuleChange.of(program).filter(from_date__range=(will + DAY, was)).order_by("from_date", "pk"):
        effects.warn(f"The change of rules from {day_in_words(change.from_date)} never takes effect.")
