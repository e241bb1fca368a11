"""Reads the cells of a row that say whose reading it is, of what, and how good."""

import re
from dataclasses import dataclass

from drp.common.refusals import BadFile
from drp.common.tables.questions import quoted
from drp.common.tables.sheets import CHOICES
from metering.formats.readings import ACTUAL, ADJUSTED, ESTIMATED, MISSING
from metering.formats.tables.value_columns import ValueColumn
from metering.formats.units import UNITS, other_than_delivered, unit_in, words_of

ROUNDED_ID = re.compile(r"\d[.,]\d+E\+\d+")
TOTAL_METER = re.compile(r"(?:grand |sub-? ?)?totals?:?|sum|all meters", re.IGNORECASE)
QUALITY_WORDS = (
    (MISSING, re.compile(r"n|m|missing|no data|no read|no reading|invalid|rejected")),
    (ESTIMATED, re.compile(r"e\d*|est|(?!.*\bnot\b).*\b(?:estimat\w+|interpolated|substituted?|projected)\b.*")),
    (ADJUSTED, re.compile(r"adj|adjusted|edited|manual|manually edited")),
)


@dataclass(frozen=True)
class MeterChannel:
    meter: str
    unit: str | None
    other: str | None  # What it measures, if not delivered electric energy.
    is_net: bool
    is_demand: bool
    multiplier: bool

    @property
    def rank(self) -> tuple[bool, bool]:
        """Of a meter's channels the lowest are used: delivered before net, and energy before demand."""
        return self.is_net, UNITS[self.unit].is_power if self.unit else self.is_demand


def channel_of(file: str, line: int, value: ValueColumn, cells: list[tuple[str, str]]) -> MeterChannel:
    """`cells` are the row's meter, unit, kind and multiplier, by role."""
    meter, unit, other, is_net, multiplier = value.meter, value.unit, value.other, value.is_net, False
    is_demand = False
    for role, text in cells:
        words = words_of(text)
        if role == "meter":
            if not text:
                raise BadFile(file, "the row names no meter", line)
            if ROUNDED_ID.fullmatch(text):
                raise BadFile(file, f"a spreadsheet has rounded the meter id to {text}; save the column as text", line)
            meter = text
            other = other or ("totals" if TOTAL_METER.fullmatch(text) else None)
        elif role == "multiplier":
            multiplier = not re.fullmatch(r"(?:1(?:[.,]0*)?)?", text)
        else:
            other = (
                other or other_than_delivered(words) or ("energy received from the customer" if words == "r" else None)
            )
            is_net |= "net" in words.split()
            is_demand |= "demand" in words.split()
            unit = unit_in(words) or unit
            if role == "unit" and text and not (other or unit_in(words)):
                raise BadFile(file, f"the unit {quoted(text)} is not one of {', '.join(UNITS)}", line)
    return MeterChannel(meter, unit, other, is_net, is_demand, multiplier)


def quality_of(role: str, text: str) -> int:
    if role == "estimated" and text.lower() in CHOICES:
        return ESTIMATED if CHOICES[text.lower()] else ACTUAL
    words = words_of(text)
    if role == "kind" and words in {"e", "n", "m"}:  # There, E is electric.
        return ACTUAL
    return next((quality for quality, pattern in QUALITY_WORDS if pattern.fullmatch(words)), ACTUAL)
