"""Goes through a table's rows, section by section, and gathers its cells as arrays of codes."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from drp.common.refusals import BadFile
from drp.common.tables import limits
from drp.common.tables.grids import Block, Grid, tidy
from drp.common.tables.numbers import DecimalMark, is_number
from drp.common.tables.questions import quoted
from drp.common.tables.sheets import TOTAL
from metering.formats.options import ReadOptions
from metering.formats.readings import ACTUAL, Account, NotRecognised
from metering.formats.tables.channels import Channel, channel_of, quality_of
from metering.formats.tables.layouts import BY_DAY, Layout, ValueColumn, is_header, layout_of
from metering.formats.tables.moments import Moment, Unreadable, dated, read_moment
from metering.formats.tables.values import Values

JOINT = "\x00"  # No text file has one.
SAMPLE_ROWS = 30
MOST_ODD_ROWS = 1_000_000


@dataclass(frozen=True)
class Distinct:
    """The distinct combinations of some columns' cells, and which of them each row has."""

    codes: np.ndarray
    combinations: list[str]

    @classmethod
    def of(cls, block: Block, columns: list[int]) -> "Distinct":
        if not columns:
            return cls(np.zeros(len(block), np.int32), [""])
        cells = [block.column(index) for index in columns]
        encoded = (pc.binary_join_element_wise(*cells, JOINT) if len(cells) > 1 else cells[0]).dictionary_encode()
        return cls(encoded.indices.to_numpy(), encoded.dictionary.to_pylist())

    def read(self, block: Block, known: dict[str, Any], reader: Callable[[list[str], int], Any]) -> np.ndarray:
        """For each row, what `reader` makes of its cells and their first line. `known` keeps the results."""
        if new := [code for code, text in enumerate(self.combinations) if text not in known]:
            # Codes are given out in order of first appearance.
            first_rows = np.searchsorted(np.maximum.accumulate(self.codes), new)
            for code, line in zip(new, block.lines[first_rows].tolist(), strict=True):
                text = self.combinations[code]
                known[text] = reader([tidy(cell) for cell in text.split(JOINT)], line)
        return np.array([known[text] for text in self.combinations], np.int32)[self.codes]


class Scan:
    def __init__(self, grid: Grid, options: ReadOptions, account: Account) -> None:
        self.file = grid.name
        self.account = account
        self.channels: dict[Channel, int] = {}
        self.moments: list[Moment] = []
        self.values = Values(DecimalMark(grid.name, grid.separator, options.decimal_mark))
        self.pieces: dict[str, list[np.ndarray]] = {"channel": [], "moment": [], "quality": [], "line": []}
        self._layout: Layout | None = None
        self._titles: list[list[str]] = []
        self._header: tuple[int, list[str]] | None = None
        self._known: dict[object, dict[str, Any]] = {}
        self._odd_rows = 0
        self._count = 0
        for block in grid.blocks():
            self._scan(block)
        if not self._layout:
            raise self._no_table()

    def _no_table(self) -> BadFile:
        if self._header:
            return NotRecognised(self.file, "no row under the header has a date that can be read", self._header[0])
        return NotRecognised(
            self.file,
            "no table of readings was found. It needs a header such as meter,start,kwh, "
            "or the file must be Green Button XML or CMEP",
        )

    def _scan(self, block: Block) -> None:
        """Rows with a date are data. Any other is looked at by itself, and may start a new section."""
        odd_by_column: dict[int, np.ndarray] = {}
        at = 0
        while at < len(block):
            if not self._layout or self._header:
                self._look_for_data(block, at)
                if not self._layout or self._header:
                    at += 1
                    continue
            column = self._layout.dated_column
            if column not in odd_by_column:
                odd_by_column[column] = self._undated_rows(block, column, "year" in self._layout.times)
            odd = odd_by_column[column]
            keep, end = np.ones(len(block) - at, bool), len(block)
            for row in odd[np.searchsorted(odd, at) :].tolist():
                keep[row - at] = False
                self._pass_over(block.row(row), int(block.lines[row]), self._layout)
                if self._header:
                    end = row + 1
                    break
            self._gather(block.between(at, end).where(keep[: end - at]), self._layout)
            at = end

    def _look_for_data(self, block: Block, at: int) -> None:
        """Above the first row of data, the last row that looks like a header is the header."""
        cells, line = block.row(at), int(block.lines[at])
        if self._is_data(cells):
            samples = [
                block.row(row)
                for row in range(at, min(at + max(3, 30_000 // len(cells)), at + SAMPLE_ROWS, len(block)))
            ]
            if not self._header and self._titles and not self._titles[-1][0] and dated(cells[0]):
                self._header = (line - 1, self._titles.pop())  # A data frame's index has no heading.
            if self._header:
                self._start_section(*self._header, [row for row in samples if self._is_data(row)])
                return
        if is_header(cells):
            self._titles += [self._header[1]] if self._header else []
            self._header = (line, cells)
        elif any(cells):
            if (
                self._header
                and any(cell[:1].isdigit() for cell in cells)
                and sum(map(bool, cells)) >= sum(map(bool, self._header[1])) > 2
            ):
                self._start_section(*self._header, [])  # Data with a damaged date, which is then refused by name.
                return
            self._titles.append(cells)
        if len(self._titles) > limits.TITLE_ROWS or (not self._layout and line > 10 * limits.TITLE_ROWS):
            raise self._no_table()

    def _is_data(self, cells: list[str]) -> bool:
        """Whether a row has a date under a heading for one. A title such as `Start date, 1/2/2025` has no heading."""
        if not self._header:
            return bool(cells and dated(cells[0]))
        if is_header(cells) or any(TOTAL.fullmatch(cell) for cell in cells[:1]):
            return False
        header = [heading.lower() for heading in self._header[1]]
        if "year" in header and "month" in header:
            return any(re.fullmatch(r"\d{4}", cell) for cell in cells)
        return any(
            dated(cell) and is_header([heading, "?"]) for heading, cell in zip(self._header[1], cells, strict=False)
        )

    def _start_section(self, line: int, header: list[str], samples: list[list[str]]) -> None:
        while header and not header[-1]:
            header = header[:-1]
        layout = self._layout = layout_of(self.file, line, header, self._titles, samples)
        self._header = None
        self._titles = self._titles[-limits.TITLE_ROWS // 2 :]
        self.account.note("Format", f"Table with {layout.shape}")
        if layout.unused:
            self.account.note("Columns not used", ", ".join(layout.unused[:10]))
        if len(layout.values) == 1 and not layout.values[0].other:
            self.account.note("Column of readings", layout.values[0].heading)

    def _undated_rows(self, block: Block, column: int, is_year: bool) -> np.ndarray:
        def is_dated(cells: list[str], _line: int) -> bool:
            return cells[0].isdecimal() if is_year else bool(dated(cells[0]))

        known = self._known.setdefault(("dated", is_year), {})
        return np.flatnonzero(Distinct.of(block, [column]).read(block, known, is_dated) == 0)

    def _pass_over(self, cells: list[str], line: int, layout: Layout) -> None:
        """Skip a blank, title, total or header row. One that may be a reading with a damaged date is refused."""
        self._odd_rows += 1
        if self._odd_rows > MOST_ODD_ROWS:
            raise BadFile(self.file, f"more than the limit of {MOST_ODD_ROWS:,} rows have no date", line)
        if not any(cells):
            return
        cells += [""] * (len(layout.header) - len(cells))
        if is_header(cells) or cells[: len(layout.header)] == layout.header:
            self._header = (line, cells)
            return
        text = cells[layout.dated_column]
        has_value = any(is_number(cells[value.index]) for value in layout.values)
        if any(TOTAL.fullmatch(cell) for cell in cells) and not text[:1].isdigit():
            self.account.note("Rows not used", "totals")
        elif has_value or (re.match(r"\d+[-/.]\d", text) and not is_number(text)):
            cause = f"{quoted(text)} is not a date that can be read" if text else "the row has a reading but no date"
            raise BadFile(self.file, cause, line)
        else:
            self._titles = [*self._titles[-limits.TITLE_ROWS // 2 :], cells]

    def _gather(self, block: Block, layout: Layout) -> None:
        if not len(block):
            return
        self._check_width(block, layout)
        channels, moments = self._channels(block, layout), self._moments(block, layout)
        described = layout.described
        flags = [(role, index) for role in ("quality", "estimated", "kind") for index in described.get(role, ())]
        quality = Distinct.of(block, [index for _, index in flags]).read(
            block,
            {},
            lambda cells, _: max(
                map(quality_of, (role for role, _ in flags), cells), default=ACTUAL, key=lambda code: code or 9
            ),
        )
        shape = (len(layout.values), len(block))
        columns = {"channel": channels, "moment": moments, "quality": quality.astype(np.uint8), "line": block.lines}
        flat = {name: np.broadcast_to(column, shape).ravel() for name, column in columns.items()}
        cells = pa.concat_arrays([block.column(value.index) for value in layout.values])
        self._count += len(cells)
        if self._count > limits.ROWS:
            raise BadFile(self.file, f"it has more than the limit of {limits.ROWS:,} readings; split it")
        if any(channel.other for channel in self.channels):
            wanted = np.array([not channel.other for channel in self.channels])[flat["channel"]]
            flat, cells = {name: column[wanted] for name, column in flat.items()}, cells.filter(pa.array(wanted))
        if len(cells):
            self.values.add(cells, flat["line"])
            for name, column in flat.items():
                self.pieces[name].append(column)

    def _check_width(self, block: Block, layout: Layout) -> None:
        """A number that is split by its own unquoted separator would be read as its first part."""
        for column in block.columns[len(layout.header) :]:
            if (row := pc.index(pc.not_equal(pc.utf8_trim_whitespace(column), ""), True).as_py()) >= 0:
                cause = f"{quoted(column[row].as_py())} is in a column with no heading; is a number split in two?"
                raise BadFile(self.file, cause, int(block.lines[row]))

    def _channels(self, block: Block, layout: Layout) -> np.ndarray:
        """[value column, row]"""
        roles = [(role, i) for role in ("meter", "unit", "kind", "multiplier") for i in layout.described.get(role, ())]

        def code(cells: list[str], value: ValueColumn, line: int) -> int:
            channel = channel_of(
                self.file, line, value, [(role, cell) for (role, _), cell in zip(roles, cells, strict=False)]
            )
            if channel.other:
                self.account.left_out[channel.other] = None
            if channel.multiplier:
                self.account.warn(f"{self.file}: the multiplier column was not applied to the readings.")
            return self.channels.setdefault(channel, len(self.channels))

        # Every column of a day's row is of one channel, unless their units differ.
        values = (
            layout.values[:1] if layout.shape == BY_DAY and len({v.unit for v in layout.values}) == 1 else layout.values
        )
        known = self._known.setdefault(("channels", tuple(roles), tuple(values)), {})
        distinct = Distinct.of(block, [index for _, index in roles])
        return distinct.read(block, known, lambda cells, line: [code(cells, value, line) for value in values]).T

    def _moments(self, block: Block, layout: Layout) -> np.ndarray:
        """[slot, row], or [1, row] where each row is of one moment."""
        slots = [value.slot for value in layout.values] if layout.shape == BY_DAY else [None]

        def codes(cells: list[str], line: int) -> list[int]:
            first = len(self.moments)
            for slot in slots:
                by_role = dict(zip(layout.times, cells, strict=True))
                if slot:
                    text = next(filter(dated, by_role.values()), "")
                    kept = {role: cell for role, cell in by_role.items() if role in {"zone", "year", "month"}}
                    by_role = kept | {"date": by_role.get("date", text), slot.role: slot.text}
                try:
                    moment = read_moment(by_role, layout.offset, line)
                except Unreadable as error:
                    raise BadFile(self.file, str(error), line) from error
                if slot:
                    moment.repeated, moment.in_columns = slot.repeated, True
                self.moments.append(moment)
            return list(range(first, len(self.moments)))

        known = self._known.setdefault(("moments", tuple(layout.times), layout.offset, tuple(slots)), {})
        return Distinct.of(block, list(layout.times.values())).read(block, known, codes).T
