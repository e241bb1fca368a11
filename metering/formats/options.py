"""What a reader is told about a file, for where the file itself does not say."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any
from zoneinfo import ZoneInfo

from drp.common.refusals import Refusal
from drp.common.tables.numbers import MARK_NAMES
from drp.common.tables.questions import quoted
from drp.common.tables.stamps import DATE_ORDERS
from metering.formats.durations import minutes_in
from metering.formats.layout import Layout
from metering.formats.units import UNITS

INTERVAL_MINUTES = (5, 6, 10, 12, 15, 20, 30, 60)
CHOICES: dict[str, tuple[str, ...]] = {
    "unit": tuple(UNITS),
    "stamps": ("start", "end"),
    "date_order": DATE_ORDERS,
    "decimal_mark": tuple(MARK_NAMES),
    "interval_minutes": tuple(map(str, INTERVAL_MINUTES)),
    "hour_25": ("repeated", "last"),
}


def zone_named(name: str) -> ZoneInfo | None:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


@dataclass(frozen=True)
class ReadOptions:
    time_zone: ZoneInfo | None = None  # The program's.
    unit: str | None = None
    stamps: str | None = None
    date_order: str | None = None
    decimal_mark: str | None = None
    interval_minutes: int | None = None
    hour_25: str | None = None
    stamp_zone: ZoneInfo | None = None  # Where times with no offset are in another zone than the program's.
    meter: str | None = None  # The meter that a file of one meter is for.
    layout: Layout | None = None  # How to read a table, in place of the guess. As an answer it is JSON.
    # Which of some names are the program's meters. They settle whether a column or a sheet is one.
    meters_among: Callable[[Collection[str]], set[str]] | None = None

    def answered(self, answers: Mapping[str, Any]) -> "ReadOptions":
        """These options with `answers`, given as text, laid over them. A blank answer changes nothing."""
        return replace(self, **{name: _parsed(name, text) for name, text in answers.items() if text})

    def answers(self) -> dict[str, str]:
        """Every option that is set, less the program's own, as text."""
        given = ((field.name, getattr(self, field.name)) for field in fields(self))
        return {name: str(value) for name, value in given if value and name not in ("time_zone", "meters_among")}


def _parsed(name: str, given: Any) -> Any:
    if name == "layout":
        return Layout.parse(given)
    text = str(given).strip()
    if name == "interval_minutes" and not text.isdecimal() and (minutes := minutes_in(text)) in INTERVAL_MINUTES:
        return minutes
    if name == "meter":
        return text
    if name in {"time_zone", "stamp_zone"}:
        if zone := zone_named(text):
            return zone
        raise Refusal("bad-field", f"{quoted(text)} is not a time zone. Name one such as America/Los_Angeles or UTC.")
    if name not in CHOICES:
        raise Refusal("bad-field", f"There is no option {quoted(name)}.")
    for choice in CHOICES[name]:
        if choice.lower() == text.lower():
            return int(choice) if name == "interval_minutes" else choice
    raise Refusal("bad-field", f"{name} is {quoted(text)}, but must be one of: {', '.join(CHOICES[name])}.")
