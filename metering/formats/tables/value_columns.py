"""Chooses the columns that hold the readings, and so the table's shape."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

from drp.common.tables.numbers import is_blank, is_number
from drp.common.tables.stamps import parse_clock
from metering.formats.tables import headings
from metering.formats.tables.headings import Slot
from metering.formats.units import other_than_delivered, unit_in, words_of

BY_READING, BY_METER, BY_DAY = "a row for each reading", "a column for each meter", "a row for each day"
SLOTS_IN_A_DAY = 23
# A meter may well be called Water Plant, so only these, or a last word in brackets, say what its column measures.
MEASURED = re.compile(r"[(\[][^()\[\]]*[)\]]$|received|export(?:ed)?\b|kvar", re.IGNORECASE)


@dataclass(frozen=True)
class ValueColumn:
    index: int
    heading: str
    meter: str = ""
    unit: str | None = None
    other: str | None = None  # What it holds, if not delivered electric energy.
    is_net: bool = False
    slot: Slot | None = None


@dataclass
class ColumnChoice:
    shape: str
    values: list[ValueColumn]
    unused: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def is_text(samples: list[list[str]], index: int) -> bool:
    filled = [row[index] for row in samples if not is_blank(row[index])]
    return bool(filled) and not any(map(is_number, filled))


def by_day(header: list[str], columns: list[int]) -> ColumnChoice | None:
    slots = {index: slot for index in columns if (slot := headings.slot_of(header[index]))}
    return ColumnChoice(BY_DAY, _slot_columns(header, slots)) if len(slots) >= SLOTS_IN_A_DAY else None


def by_meter(
    header: list[str], columns: list[int], ignored: list[int], samples: list[list[str]]
) -> ColumnChoice | None:
    """None if some column is plainly the one quantity of the table."""
    quantities, others = _sorted_out(header, columns, samples)
    have_units = any(_unit(header[index]) for index in others)
    named = [index for index in quantities if headings.may_name_a_meter(header[index], have_units)]
    left = [header[index] for index in quantities if index not in named]
    if not others or not all(headings.is_total(heading) or _other(heading) for heading in left):
        return None
    meters = sorted(others + named)
    unused = [header[index] for index in sorted({*columns, *ignored} - {*meters}) if header[index]]
    numeric = [header[index] for index in ignored if any(is_number(row[index]) for row in samples)]
    doubts = [
        f"the column {name} was not taken for a meter" for name in numeric if name and not headings.is_total(name)
    ]
    return ColumnChoice(BY_METER, [_meter_column(index, header[index]) for index in meters], unused, doubts)


def by_reading(header: list[str], columns: list[int], samples: list[list[str]]) -> ColumnChoice:
    """The best column, or all that are equally good."""
    quantities, others = _sorted_out(header, columns, samples)
    candidates = (
        [index for index in quantities if not _other(header[index])]
        or [index for index in others if _unit(header[index])]
        or quantities
        or others
    )
    ranks = {
        index: headings.quantity_rank(header[index], is_empty=all(is_blank(row[index]) for row in samples))
        for index in candidates
    }
    best = [index for index in candidates if ranks[index] == min(ranks.values())]
    best = best[:1] if best and _other(header[best[0]]) else best
    doubts = [
        f"{header[index]} starts blank, so {header[best[0]]} was read in its place"
        for index in candidates
        if headings.quantity_rank(header[index]) < headings.quantity_rank(header[best[0]])
    ]
    unused = [header[index] for index in quantities + others if index not in best]
    return ColumnChoice(BY_READING, [_quantity_column(index, header[index]) for index in best], unused, doubts)


def _sorted_out(header: list[str], columns: list[int], samples: list[list[str]]) -> tuple[list[int], list[int]]:
    """The columns that are headed by a quantity alone, and the other columns of numbers."""
    quantities = [index for index in columns if headings.is_quantity(header[index])]
    return quantities, [index for index in sorted({*columns} - {*quantities}) if not is_text(samples, index)]


def _unit(heading: str) -> str | None:
    return unit_in(words_of(heading))


def _other(heading: str) -> str | None:
    return other_than_delivered(words_of(heading))


def _quantity_column(index: int, heading: str) -> ValueColumn:
    return ValueColumn(index, heading, "", _unit(heading), _other(heading), "net" in words_of(heading).split())


def _meter_column(index: int, heading: str) -> ValueColumn:
    return ValueColumn(index, heading, *headings.meter_and_unit(heading), _other(" ".join(MEASURED.findall(heading))))


def _slot_columns(header: list[str], slots: dict[int, Slot]) -> list[ValueColumn]:
    seen = set()
    for (_, before), (index, slot) in pairwise([(0, Slot("", "", False, None)), *slots.items()]):
        clock = parse_clock(slot.text)
        if clock and not clock.seconds and (earlier := parse_clock(before.text)) and earlier.seconds >= 23 * 3600:
            slot = replace(slot, text="24:00")
        elif slot.text in seen:
            slot = replace(slot, repeated=True)
        elif slot.text == "25" and before.text.lstrip("0") == "2":
            slot = replace(slot, text=before.text, repeated=True)
        seen.add(slot.text)
        slots[index] = slot
    return [ValueColumn(index, header[index], unit=slot.unit, slot=slot) for index, slot in slots.items()]
