"""A tariff's parameters, number by number."""

import calendar
from collections.abc import Mapping
from datetime import date

from drp.tariffs.tables import OTHER
from registration.models import Program
from registration.rulebooks.tariff import month_rules
from settlement.rulebook import Setting


def key_name(by: str | None, key: str) -> str:
    if key == OTHER:
        return f"any other {by}"
    return calendar.month_name[int(key)] if by == "month" else key


def settings_of(program: Program, month: date) -> list[Setting]:
    rules, found = month_rules(program.calendar, month), []
    for name, value in rules.parameter_values.items():
        each = rules.terms.file.parameters[name]
        words = name.replace("_", " ")
        if isinstance(value, Mapping):
            found += [
                Setting(f"{name}.{key}", f"{words} for {key_name(each.by, key)}", each.unit, number, each.about)
                for key, number in value.items()
            ]
        else:
            found.append(Setting(name, words, each.unit, value, each.about))
    return found
