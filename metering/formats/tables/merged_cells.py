"""Dates and meters that are written only on the first of their rows, as merged cells and pivot tables leave them."""

from dataclasses import dataclass, field

import pyarrow as pa
import pyarrow.compute as pc

from drp.common.tables.grids import RowBlock
from metering.formats.tables.fitting import FittedTable
from metering.formats.tables.headings import HOURS

# So many blanks must follow the first cell, lest a damaged row pass for the table's habit.
FEWEST_BLANKS = 3


@dataclass
class MergedCells:
    header: list[str] = field(default_factory=list)
    clock: int = 0  # The column of times.
    above: dict[int, str] = field(default_factory=dict)  # By merged column, the last cell that was filled.

    @classmethod
    def of(cls, layout: FittedTable, block: RowBlock, at: int) -> "MergedCells":
        """For the table whose first row of data is the block's row `at`."""
        roles = ("start", "stamp", "end", *HOURS, "number")
        clock = next((layout.times[role] for role in roles if role in layout.times), layout.dated_column)
        keys = sorted({layout.dated_column, *layout.described.get("meter", ())} - {clock})
        rows = range(at, min(at + 1 + FEWEST_BLANKS, len(block)))
        first, *rest = (block.row(row) + [""] * len(layout.header) for row in rows)
        merged = (key for key in keys if sum(bool(row[clock]) and not row[key] for row in rest) == FEWEST_BLANKS)
        return cls(layout.header, clock, {key: first[key] for key in merged if first[key]})

    def filled(self, block: RowBlock) -> RowBlock:
        """Each row that has a time takes what it lacks from the row above. Blocks must come in order."""
        columns = list(block.columns)
        for key in (key for key in self.above if key < len(columns)):
            cells = pc.if_else(_is_empty(columns[key]), pa.scalar(None, pa.string()), columns[key])
            cells = pc.fill_null(pc.fill_null_forward(cells), self.above[key])
            self.above[key] = cells[-1].as_py()
            columns[key] = pc.if_else(_is_empty(block.column(self.clock)), columns[key], cells)
        return RowBlock(block.lines, columns)


def _is_empty(cells: pa.Array) -> pa.Array:
    return pc.equal(pc.utf8_trim_whitespace(cells), "")
