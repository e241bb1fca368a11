"""Works out a table's shape from its header, its titles and its first rows."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise
from zoneinfo import ZoneInfo

from drp.common.refusals import BadFile
from drp.common.tables.numbers import is_number
from drp.common.tables.stamps import parse_clock, parse_stamp
from metering.formats.readings import NotRecognised
from metering.formats.tables import headings
from metering.formats.tables.headings import Slot
from metering.formats.tables.titles import read_titles
from metering.formats.tables.values import is_blank
from metering.formats.units import other_than_delivered, unit_in, words_of

BY_READING, BY_METER, BY_DAY = "a row for each reading", "a column for each meter", "a row for each day"
SLOTS_IN_A_DAY = 23
DATED = ("date", "start_date", "start", "stamp", "end", "end_date")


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
class Layout:
    header: list[str]
    shape: str
    times: dict[str, int]
    offset: int | None
    zone: ZoneInfo | None
    values: list[ValueColumn]
    described: dict[str, list[int]] = field(default_factory=dict)  # The columns of each other role.
    unused: list[str] = field(default_factory=list)

    @property
    def says_energy(self) -> bool:
        """Whether the header speaks of energy, outside the names of meters."""
        columns = [*self.times.values(), *([self.values[0].index] if self.shape == BY_READING else [])]
        return any("energy" in words_of(self.header[index]).split() for index in columns)

    @property
    def dated_column(self) -> int:
        """The column that has a date in every row of data."""
        return next(self.times[role] for role in ("year", *DATED) if role in self.times)


def is_header(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if len(filled) < 2 or any(parse_stamp(cell) for cell in filled[:8] if not cell.isdecimal()):
        return False
    roles = {headings.role_of(cell[:200]) for cell in filled[:30] + filled[-5:]}
    return bool(roles & set(DATED)) and None in roles


def layout_of(file: str, line: int, header: list[str], titles: list[list[str]], samples: list[list[str]]) -> Layout:
    """`samples` are the first rows of data."""
    samples = [row + [""] * (len(header) - len(row)) for row in samples]
    roles: dict[str, list[int]] = {}
    rest = []
    for index, heading in enumerate(header):
        role = headings.role_of(heading) or ("meter" if headings.meter_rank(heading) is not None else None)
        if not role and _is_text(samples, index):
            role = headings.role_of_text(heading)
        if role:
            roles.setdefault(role, []).append(index)
        elif not headings.is_ignored(heading) or headings.is_quantity(heading):
            rest.append(index)
    times = _time_columns(header, roles, samples)
    described = {role: columns for role, columns in roles.items() if role not in headings.TIME_ROLES | {"start_date"}}
    if "meter" in described:
        filled = [index for index in described["meter"] if any(row[index] for row in samples)] or described["meter"]
        described["meter"] = [min(filled, key=lambda index: _meter_rank(header[index]))]
    shape, values, unused = _value_columns(header, rest, times, "meter" in described, samples)
    if not values:
        raise NotRecognised(file, "no column of readings was found; head it with its unit, such as kWh", line)
    if shape == BY_READING and len(values) > 1:
        names = " and ".join(value.heading for value in values[:2])
        raise BadFile(file, f"the readings could be in either of {names}; remove or rename one", line)
    said = read_titles(titles)
    values = [
        replace(value, meter=value.meter or said.meter, unit=value.unit or said.unit, other=value.other or said.other)
        for value in values
    ]
    offsets = (headings.offset_in(header[times[role]]) for role in (*DATED[2:], *DATED[:2]) if role in times)
    offset = next((offset for offset in offsets if offset is not None), said.offset)
    return Layout(header, shape, times, offset, said.zone, values, described, unused)


def _is_text(samples: list[list[str]], index: int) -> bool:
    filled = [row[index] for row in samples if not is_blank(row[index])]
    return bool(filled) and not any(map(is_number, filled))


def _meter_rank(heading: str) -> int:
    rank = headings.meter_rank(heading)
    return len(headings.METER_HEADINGS) if rank is None else rank


def _time_columns(header: list[str], roles: dict[str, list[int]], samples: list[list[str]]) -> dict[str, int]:
    def cells(index: int) -> list[str]:
        return [row[index] for row in samples if row[index]]

    # A column headed Interval may hold the interval's length, and one headed Day the day of the week.
    for index in list(roles.get("stamp", ())):
        lengths = {re.sub(r" ?min\w*$", "", cell.lower()) for cell in cells(index)}
        if (
            "interval" in header[index].lower()
            and len(lengths) == 1
            and lengths <= {"5", "10", "15", "30", "60", "900"}
        ):
            roles["stamp"].remove(index)
            roles.setdefault("duration", []).append(index)
    if not (
        "year" in roles
        and "month" in roles
        and any(cell.isdecimal() for i in roles.get("date", ()) for cell in cells(i))
    ):
        roles.pop("year", None)
        roles.pop("month", None)
        roles["date"] = [index for index in roles.get("date", ()) if any(map(parse_stamp, cells(index))) or not samples]
    times: dict[str, int] = {}
    for role, columns in roles.items():
        columns = [index for index in columns if cells(index) or not samples or role == "repeat"]
        if columns and (role in headings.TIME_ROLES or role == "start_date"):
            # Of a local and a UTC column, the second is never in doubt.
            times[role] = min(columns, key=lambda index: headings.offset_in(header[index]) is None)
            dated = [index for index in columns if any(map(parse_stamp, cells(index)))]
            clocked = [index for index in columns if index not in dated and any(map(parse_clock, cells(index)))]
            if role == "stamp" and dated and clocked:
                times["date"], times[role] = times.get("date", dated[0]), clocked[0]
    if not any(role in times for role in DATED):
        times["stamp"] = next((roles[role][0] for role in DATED if roles.get(role)), 0)
    return times


def _value_columns(
    header: list[str], rest: list[int], times: dict[str, int], has_meter: bool, samples: list[list[str]]
) -> tuple[str, list[ValueColumn], list[str]]:
    slots = {index: slot for index in rest if (slot := headings.slot_of(header[index]))}
    stamps = (parse_stamp(row[index]) for row in samples for role, index in times.items() if role in DATED)
    has_time = any(stamp and stamp.clock and stamp.clock.seconds for stamp in stamps) or (
        len(times.keys() & {*DATED, "hour", "hour_start", "hour_end", "number"}) > 1
    )
    if len(slots) >= SLOTS_IN_A_DAY and not has_time:
        return BY_DAY, _slot_columns(header, slots), []

    quantities = [index for index in rest if headings.is_quantity(header[index])]
    others = [index for index in sorted({*rest} - {*quantities}) if not _is_text(samples, index)]
    named = [index for index in quantities if headings.may_name_a_meter(header[index])]
    if not has_meter and others and all(headings.is_total(header[index]) for index in {*quantities} - {*named}):
        meters = {*others, *named}
        used = {*meters, *times.values()}
        unused = [heading for index, heading in enumerate(header) if heading and index not in used]
        return BY_METER, [_meter_column(index, header[index]) for index in sorted(meters)], unused
    candidates = quantities or [index for index in others if unit_in(words_of(header[index]))] or others
    best = min((headings.quantity_rank(header[index]) for index in candidates), default=None)
    values = [_quantity_column(i, header[i]) for i in candidates if headings.quantity_rank(header[i]) == best]
    if values and values[0].other:
        values = values[:1]
    used = {value.index for value in values}
    return BY_READING, values, [header[index] for index in quantities + others if index not in used]


def _quantity_column(index: int, heading: str) -> ValueColumn:
    words = words_of(heading)
    return ValueColumn(index, heading, "", unit_in(words), other_than_delivered(words), "net" in words.split())


def _meter_column(index: int, heading: str) -> ValueColumn:
    # A meter may well be called Water Plant, so only a last word in brackets says what is measured.
    bracketed = re.search(r"[(\[]([^()\[\]]*)[)\]]$", heading)
    meter, unit = headings.meter_and_unit(heading)
    return ValueColumn(index, heading, meter, unit, other_than_delivered(words_of(bracketed[1])) if bracketed else None)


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


def header_score(cells: list[str]) -> int:
    """How well a row would do as a header or as a row under one, for choosing the separator."""
    return 2 if is_header(cells) else int(len(cells) > 1 and bool(parse_stamp(cells[0])))
