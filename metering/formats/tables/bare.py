"""Guesses a layout from the cells alone, for a table with no header or with one whose words are unknown."""

from itertools import islice

from drp.common.tables import limits
from drp.common.tables.grids import Grid
from drp.common.tables.numbers import is_number
from drp.common.tables.stamps import parse_clock, parse_stamp
from metering.formats.layout import Column, Shape, TableLayout, TimeRole, ValueColumn
from metering.formats.options import INTERVAL_MINUTES
from metering.formats.tables.fitting import Header
from metering.formats.tables.value_columns import is_text
from metering.formats.units import UNIT_WORD, words_of

SAMPLE_ROWS = 30


def guess_by_cells(grid: Grid) -> TableLayout | None:
    """Every column of numbers after the time is among its values."""
    rows, data = _first_rows(grid)
    if not data:
        return None
    first = data[0]
    row = rows[first][1]
    samples = [rows[at][1] + [""] * len(row) for at in data[:SAMPLE_ROWS]]
    headers = (each for each in reversed(rows[:first][-2:]) if _is_header_of(each[1], row))  # Units may come between.
    line, header = next(headers, (None, []))
    name = Header(tuple(header)).name
    dates = [index for index, cell in enumerate(row) if _is_date(cell)]
    timed = [index for index in dates if any(_has_clock(each[index]) for each in samples)]
    clocks = timed or [index for index, cell in enumerate(row) if ":" in cell and parse_clock(cell)]
    time: dict[TimeRole, Column] = {} if timed else {"date": name(dates[0])}
    if len(clocks) > 1:
        time |= {"start": name(clocks[0]), "end": name(clocks[1])}
    elif clocks:
        time["time"] = name(clocks[0])
    rest = [index for index in range(len(row)) if index not in dates + clocks and any(each[index] for each in samples)]
    values = [index for index in rest if index > dates[0] and not is_text(samples, index)]
    if not values:
        return None
    units = [index for index in rest if UNIT_WORD.fullmatch(words_of(row[index]))]
    meters = [index for index in rest if index < dates[0] and index not in units]
    is_day = not clocks and any(1380 // minutes <= len(values) <= 1500 // minutes for minutes in INTERVAL_MINUTES)
    shape: Shape = "days" if is_day else "readings"
    return TableLayout(
        header_row=line,
        shape=shape,
        meter_column=name(meters[0]) if meters else None,
        time=time,
        values=tuple(ValueColumn(column=name(index)) for index in values),
        unit_column=name(units[0]) if units else None,
        kind_columns=tuple(name(index) for index in rest if index not in values + units + meters[:1]),
    )


def first_line_of_data(grid: Grid) -> int:
    rows, data = _first_rows(grid)
    return rows[data[0]][0]


def _first_rows(grid: Grid) -> tuple[list[tuple[int, list[str]]], list[int]]:
    """Those that are not empty, by line, and which of them are the table's data."""
    rows = [(line, cells) for line, cells in islice(grid.rows(), limits.TITLE_ROWS + SAMPLE_ROWS) if any(cells)]
    data = [at for at, (_, cells) in enumerate(rows) if _is_reading(cells)]
    first = next((at for at in data if at + 1 in data), 0)
    return rows, [at for at in data if at >= first]


def _is_header_of(above: list[str], row: list[str]) -> bool:
    return sum(map(bool, above)) >= sum(map(bool, row)) and not any(map(_is_date, above))


def _is_date(cell: str) -> bool:
    return not is_number(cell) and bool(parse_stamp(cell))


def _has_clock(cell: str) -> bool:
    return bool((stamp := parse_stamp(cell)) and stamp.clock)


def _is_reading(cells: list[str]) -> bool:
    return any(map(_is_date, cells[:20])) and any(map(is_number, cells))
