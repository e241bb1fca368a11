"""The California Metering Exchange Protocol's interval records, MEPMD01."""

import re
from datetime import UTC, datetime, timedelta, tzinfo
from decimal import Decimal

from drp.common.refusals import BadFile
from drp.common.tables.archives import FilePart
from drp.common.tables.grids import Grid
from drp.common.tables.numbers import parse_number
from drp.common.tables.questions import quoted
from drp.common.tables.stamps import parse_stamp
from metering.formats.options import ReadOptions
from metering.formats.readings import (
    ACTUAL,
    ADJUSTED,
    ESTIMATED,
    LONGER_THAN_AN_HOUR,
    MISSING,
    Collector,
    FileNotes,
    Readings,
    check_interval,
    minute_of,
)
from metering.formats.units import UNITS, other_than_delivered, watt_hours

RECORD = re.compile(r"""(?:^|\r)[ "]*MEP[A-Z]{2}\d\d[ "]*[,;\t|]""", re.MULTILINE | re.IGNORECASE)
METER, COMMODITY, UNIT, CONSTANT, INTERVAL, COUNT, FIRST_TRIPLE = 7, 9, 10, 11, 12, 13, 14
COMMODITIES = {"G": "gas", "W": "water", "S": "steam"}
ELECTRIC_UNITS = {name.upper(): name for name in UNITS}
QUALITIES = {"": ACTUAL, "R": ACTUAL, "A": ADJUSTED, "E": ESTIMATED, "N": MISSING}


def read(part: FilePart, options: ReadOptions, notes: FileNotes) -> Readings:
    zone = options.stamp_zone or UTC
    notes.note("Format", "CMEP")
    notes.note("Times", f"ends of intervals, in {zone}")
    grid = Grid(part, lambda cells: bool(cells) and cells[0].upper().startswith("MEP"), notes.warnings)
    with_energy = {
        cells[METER] for _, cells in grid.rows() if len(cells) > UNIT and cells[UNIT].upper() in {"WH", "KWH", "MWH"}
    }
    reader = _Reader(part.name, zone, "." if grid.separator == "," else None)
    for line, cells in grid.rows():
        kind = cells[0].upper() if cells else ""
        if kind != "MEPMD01":
            if kind.startswith("MEP") and len(kind) == 7:
                notes.left_out[f"{quoted(kind)} records"] = None
            elif sum(map(bool, cells)) > COUNT // 2:
                raise BadFile(part.name, f"the record's type is {quoted(kind)}, not MEPMD01", line)
            continue
        if len(cells) < FIRST_TRIPLE:
            raise BadFile(part.name, f"the record is cut short: it has only {len(cells)} fields", line)
        if other := _other_than_delivered(cells, with_energy):
            notes.left_out[other] = None
        else:
            notes.note("Unit", ELECTRIC_UNITS[cells[UNIT].upper()])
            reader.add_record(cells, line)
    return reader.collector.readings()


def _other_than_delivered(cells: list[str], with_energy: set[str]) -> str | None:
    commodity, unit = cells[COMMODITY].upper(), cells[UNIT].upper()
    if commodity != "E":
        return COMMODITIES.get(commodity, f"the commodity {quoted(commodity)}")
    if unit.endswith("REG"):
        return "register totals"
    if unit not in ELECTRIC_UNITS:
        return other_than_delivered(unit.lower()) or f"readings in the unit {quoted(unit)}"
    if (_minutes(cells[INTERVAL]) or 0) > 60:
        return LONGER_THAN_AN_HOUR
    if UNITS[ELECTRIC_UNITS[unit]].is_power and cells[METER] in with_energy:
        return "demand"
    return None


def _minutes(text: str) -> int | None:
    if not re.fullmatch(r"[0-9]{1,8}", text):
        return None
    months, days, hours, minutes = (int(text.zfill(8)[at : at + 2]) for at in range(0, 8, 2))
    return ((months * 30 + days) * 24 + hours) * 60 + minutes


class _Reader:
    def __init__(self, file: str, zone: tzinfo, mark: str | None) -> None:
        self.file = file
        self.zone = zone
        self.marks = mark or ".,"  # The protocol has no thousands separators.
        self.collector = Collector(file)
        self._last_end: dict[str, int] = {}
        self._ends: dict[str, tuple[int, int]] = {}

    def add_record(self, cells: list[str], line: int) -> None:
        meter, unit = cells[METER], UNITS[ELECTRIC_UNITS[cells[UNIT].upper()]]
        if not meter:
            raise BadFile(self.file, "the record names no meter", line)
        constant = self._number(cells[CONSTANT] or "1", "constant", line)
        if constant <= 0:
            raise BadFile(self.file, f"the constant is {constant}, but must be above zero", line)
        if (minutes := _minutes(cells[INTERVAL])) is None:
            raise BadFile(self.file, f"the interval {quoted(cells[INTERVAL])} is not written MMDDHHMM", line)
        check_interval(self.file, minutes, line)
        end = None
        for stamp, flag, value in self._triples(cells, line):
            if stamp:
                end = self._end(stamp, self._last_end.get(meter), line)
            elif end is None:
                raise BadFile(self.file, "the record's first reading has no time stamp", line)
            else:
                end += minutes
            self._last_end[meter] = end
            quality = QUALITIES.get(flag[:1].upper())
            if quality is None:
                raise BadFile(self.file, f"the quality flag {quoted(flag)} is not one of E, A, N and R", line)
            if quality == MISSING or not value:
                quality, value = MISSING, "0"
            wh = watt_hours(self._number(value, "value", line) * constant, unit, minutes)
            self.collector.add(meter, end - minutes, minutes, wh, quality, line)

    def _triples(self, cells: list[str], line: int) -> list[tuple[str, str, str]]:
        count = int(cells[COUNT]) if re.fullmatch(r"[0-9]{1,6}", cells[COUNT]) else -1
        data, after = cells[FIRST_TRIPLE:][: 3 * count], cells[FIRST_TRIPLE + 3 * count :]
        # One more field may follow: a checksum.
        if len(data) != 3 * count or any(after[1:]):
            cause = f"the count is {quoted(cells[COUNT])}, but {(len(cells) - FIRST_TRIPLE) // 3} readings follow"
            raise BadFile(self.file, cause, line)
        return list(zip(data[::3], data[1::3], data[2::3], strict=True))

    def _end(self, text: str, previous: int | None, line: int) -> int:
        if text not in self._ends:
            stamp = parse_stamp(text) if len(text) == 12 else None
            if not (stamp and stamp.month_first and stamp.clock):
                raise BadFile(self.file, f"the time stamp {quoted(text)} is not written YYYYMMDDHHMM", line)
            wall = datetime.combine(stamp.month_first, datetime.min.time()) + timedelta(seconds=stamp.clock.seconds)
            self._ends[text] = (
                minute_of(wall.replace(tzinfo=self.zone)),
                minute_of(wall.replace(tzinfo=self.zone, fold=1)),
            )
        first, second = self._ends[text]
        # In the repeated hour, a stamp that would not move time on is the second of its kind.
        return second if previous is not None and first <= previous < second else first

    def _number(self, text: str, what: str, line: int) -> Decimal:
        number = parse_number(text, "," if "," in text and "," in self.marks else ".")
        if number is None:
            raise BadFile(self.file, f"the {what} {quoted(text)} is not a number", line)
        return number
