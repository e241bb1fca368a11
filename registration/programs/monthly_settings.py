"""Settings that a month takes once, so that a change in the middle of one waits for the next."""

from datetime import date
from typing import Any

from drp.common.display import MISSING
from drp.common.hours import DAY, month_of
from registration.calendars import Calendar
from registration.effects import day_in_words
from registration.forms.display import described_rules
from registration.models import RuleChange


def _taken_on(calendar: Calendar, name: str, month: date) -> date | None:
    """The day whose value of a setting a month takes. None if the setting is not monthly."""
    parameters = calendar.rules(month)
    if name in parameters.monthly_prices:
        return parameters.pricing_day(calendar, month)
    if name in parameters.file_values():
        return max(month, calendar.first_date)
    return month if name in parameters.monthly_settings else None


def when_it_applies(calendar: Calendar, name: str, first: date, last: date | None = None) -> str:
    """A sentence, if the month in which a value starts does not take it. It stands until `last`."""
    month, parameters = month_of(first), calendar.rules(first)
    taken_on = _taken_on(calendar, name, month)
    if not taken_on or first <= taken_on or not calendar.days_of(month):
        return ""
    is_price = name in parameters.monthly_prices
    verb = "pays" if is_price else "applies"
    kept = f"{month:%B %Y} keeps the value of {day_in_words(taken_on)}"
    if is_price:
        kept += f", except for a facility that joins on or after {day_in_words(first)}"
    later = (each for each in calendar.months() if each > month)
    reached = next((each for each in later if (_taken_on(calendar, name, each) or each) <= (last or date.max)), None)
    if reached:
        return f"the value from {day_in_words(first)} first {verb} for {reached:%B %Y}. {kept}."
    return f"the value from {day_in_words(first)} {verb} for no month of the program. {kept}."


def in_force(calendar: Calendar, day: date) -> tuple[dict[str, Any], dict[str, str]]:
    """The values that hold for a day, and by name a note on each new one that waits for a later month."""
    rules, notes = calendar.rules(day), {}
    values = rules.listed_values()
    for name in (*rules.monthly_prices, *rules.monthly_settings, *rules.file_values()):
        taken = calendar.rules(_taken_on(calendar, name, month_of(day)) or day)
        if taken.value_of(name) == rules.value_of(name) or not calendar.days_of(day):
            continue
        (label, waiting, _), *_ = described_rules(type(rules), {name: values[name]})
        values[name] = taken.listed_values().get(name)
        if delay := when_it_applies(calendar, name, *_stands(calendar, name, day)):
            notes[name] = f"{label} changes to {waiting}, but {delay}"
    return values, notes


def delays_of(calendar: Calendar, change: RuleChange) -> list[str]:
    """A sentence for each value of a change that its own month does not take."""
    parameters, day = type(calendar.rules(change.from_date)), change.from_date
    delays = {name: when_it_applies(calendar, name, day, _stands(calendar, name, day)[1]) for name in change.overrides}
    return [f"{label}: {delay}" for label, delay, _ in described_rules(parameters, delays) if delay != MISSING]


def _stands(calendar: Calendar, name: str, day: date) -> tuple[date, date | None]:
    """The first and last day of the run in which a setting has its value of that day."""
    value = calendar.rules(day).value_of(name)
    days = sorted({start for start, _ in calendar.rule_periods})
    others = [start for start in days if calendar.rules(start).value_of(name) != value]
    since = max((start for start in others if start <= day), default=date.min)
    until = min((start for start in others if start > day), default=None)
    return min(start for start in days if start > since), until and until - DAY
