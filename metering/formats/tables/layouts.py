"""Works out a table's shape from its header, its titles and its first rows."""

import re
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

from drp.common.refusals import BadFile
from drp.common.tables.stamps import parse_clock, parse_stamp
from metering.formats.readings import NotRecognised
from metering.formats.tables import headings
from metering.formats.tables.moments import zone_of_heading
from metering.formats.tables.titles import read_titles
from metering.formats.tables.value_columns import (
    BY_READING,
    ColumnChoice,
    ValueColumn,
    by_day,
    by_meter,
    by_reading,
    is_text,
)
from metering.formats.units import words_of

DATED = ("date", "start_date", "start", "stamp", "end", "end_date")
# What a column headed Service may hold in place of an id.
COMMODITY = re.compile(r"electric(?:ity)?|(?:natural )?gas", re.IGNORECASE)
HOURS = ("hour", "hour_start", "hour_end")


@dataclass
class TableLayout:
    header: list[str]
    shape: str
    times: dict[str, int]
    offset: int | None
    zone: ZoneInfo | None
    values: list[ValueColumn]
    described: dict[str, list[int]]  # The columns of each other role.
    unused: list[str]
    doubts: list[str]

    @property
    def says_energy(self) -> bool:
        """Whether the header speaks of energy, outside the names of meters."""
        columns = [*self.times.values(), *([self.values[0].index] if self.shape == BY_READING else [])]
        return any("energy" in words_of(self.header[index]).split() for index in columns)

    @property
    def says_reading(self) -> bool:
        """Whether the values' heading has the word that is also used of a meter's dial."""
        return self.shape == BY_READING and bool({"read", "reading"} & set(words_of(self.values[0].heading).split()))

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


def layout_of(
    file: str, line: int, header: list[str], titles: list[list[str]], samples: list[list[str]]
) -> TableLayout:
    """`samples` are the first rows of data."""
    samples = [row + [""] * (len(header) - len(row)) for row in samples]
    roles, rest, ignored = _roles(header, samples)
    times = _one_clock(header, _time_columns(header, roles, samples), samples)
    described = {role: columns for role, columns in roles.items() if role not in headings.TIME_ROLES | {"start_date"}}
    if "meter" in described:
        filled = [index for index in described["meter"] if any(row[index] for row in samples)] or described["meter"]
        described["meter"] = [min(filled, key=lambda index: _meter_rank(header[index]))]
    choice = (
        (not _has_time_of_day(times, samples) and by_day(header, rest))
        or ("meter" not in described and by_meter(header, rest, ignored, samples))
        or by_reading(header, rest, samples)
    )
    _check(file, line, header, choice, "unit" in described)
    if len(units := described.get("unit", [])) > 1:  # Each quantity is followed by its own.
        described["unit"] = [next((index for index in units if index > choice.values[0].index), units[-1])]
    said = read_titles(titles)
    values = [
        replace(value, meter=value.meter or said.meter, unit=value.unit or said.unit, other=value.other or said.other)
        for value in choice.values
    ]
    timed = [header[times[role]] for role in (*DATED[2:], *HOURS, *DATED[:2]) if role in times]
    offset = next((offset for offset in map(headings.offset_in, timed) if offset is not None), said.offset)
    zone = next(filter(None, map(zone_of_heading, timed)), said.zone)
    return TableLayout(header, choice.shape, times, offset, zone, values, described, choice.unused, choice.doubts)


def _roles(header: list[str], samples: list[list[str]]) -> tuple[dict[str, list[int]], list[int], list[int]]:
    """The columns of each role, those that may hold readings, and those that are known not to."""
    roles: dict[str, list[int]] = {}
    rest, ignored = [], []
    for index, heading in enumerate(header):
        role = headings.role_of(heading) or ("meter" if headings.meter_rank(heading) is not None else None)
        if not role and is_text(samples, index):
            role = headings.role_of_text(heading)
        if words_of(heading) == "service" and any(COMMODITY.fullmatch(row[index]) for row in samples):
            role = "kind"
        if role:
            roles.setdefault(role, []).append(index)
        elif headings.is_money(heading) or (headings.is_ignored(heading) and not headings.is_quantity(heading)):
            ignored.append(index)
        else:
            rest.append(index)
    return roles, rest, ignored


def _check(file: str, line: int, header: list[str], choice: ColumnChoice, has_unit_column: bool) -> None:
    has_unit = has_unit_column or any(value.unit for value in choice.values)
    if not has_unit and any(map(headings.is_market_price if choice.values else headings.is_money, header)):
        raise NotRecognised(file, "it holds prices, which need the columns location, market, start and price", line)
    if not choice.values:
        raise NotRecognised(file, "no column of readings was found; head it with its unit, such as kWh", line)
    if choice.shape == BY_READING and len(choice.values) > 1:
        names = " and ".join(value.heading for value in choice.values[:2])
        raise BadFile(file, f"the readings could be in either of {names}; remove or rename one", line)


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
            times[role] = min(columns, key=lambda index: headings.time_rank(header[index]))
            dated = [index for index in columns if any(map(parse_stamp, cells(index)))]
            clocked = [index for index in columns if index not in dated and any(map(parse_clock, cells(index)))]
            if role == "stamp" and dated and clocked:
                times["date"], times[role] = times.get("date", dated[0]), clocked[0]
    if not any(role in times for role in DATED):
        times["stamp"] = next((roles[role][0] for role in DATED if roles.get(role)), 0)
    return times


def _one_clock(header: list[str], times: dict[str, int], samples: list[list[str]]) -> dict[str, int]:
    """If some timestamp columns name a UTC offset, drop the time columns that do not."""
    offsets = {role: headings.offset_in(header[at]) for role, at in times.items() if role in {"start", "stamp", "end"}}
    stamps = (parse_stamp(row[times[role]]) for row in samples for role in offsets if offsets[role] is not None)
    if not any(stamp and stamp.clock for stamp in stamps):
        return times
    return {role: index for role, index in times.items() if offsets.get(role, 0) is not None}


def _has_time_of_day(times: dict[str, int], samples: list[list[str]]) -> bool:
    stamps = (parse_stamp(row[index]) for row in samples for role, index in times.items() if role in DATED)
    return any(stamp and stamp.clock and stamp.clock.seconds for stamp in stamps) or (
        len(times.keys() & {*DATED, *HOURS, "number"}) > 1
    )


def header_score(cells: list[str]) -> int:
    """How well a row would do as a header or as a row under one, for choosing the separator."""
    return 2 if is_header(cells) else int(len(cells) > 1 and bool(parse_stamp(cells[0])))
