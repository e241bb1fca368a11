"""Tables and charts with no layout, from which a page, a PDF, a workbook, CSV and a terminal's text are made."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from drp.common import display
from drp.common.money import dollars


class Cents(int):
    """Marks a cell as money."""


Cell = Cents | int | Decimal | str | date | None


@dataclass(frozen=True)
class Table:
    """`total` is a last row, set apart."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    total: Sequence[Cell] = ()
    note: str = ""

    @property
    def all_rows(self) -> list[Sequence[Cell]]:
        return [*self.rows, self.total] if self.total else list(self.rows)

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold figures."""
        rows = self.all_rows
        return [any(isinstance(row[at], int | Decimal) for row in rows) for at in range(len(self.headings))]


class Chart(NamedTuple):
    """`spec` is Vega-Lite."""

    title: str
    spec: dict[str, Any]


@dataclass(frozen=True)
class Document:
    title: str
    lead: str
    tables: Sequence[Table]
    charts: Sequence[Chart] = ()
    facts: Sequence[tuple[str, Cell]] = ()


def shown(cell: Cell) -> str:
    """A cell as people read it."""
    if cell is None or isinstance(cell, Cents):
        return display.money(cell)
    if isinstance(cell, datetime):
        return f"{cell.day} {cell:%b %Y, %H:%M %Z}"
    if isinstance(cell, date):
        return f"{cell.day} {cell:%b %Y}"
    if isinstance(cell, int | Decimal):
        return f"{Decimal(cell):,f}".replace("-", "−")
    return cell


def exported(cell: Cell) -> object:
    """A cell as a spreadsheet reads it."""
    if isinstance(cell, datetime):
        return cell.isoformat()
    return dollars(cell) if isinstance(cell, Cents) else cell
