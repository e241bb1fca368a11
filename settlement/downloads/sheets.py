"""A document as CSV, or as an Excel workbook."""

import io
import re
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import xlsxwriter

from drp.common.money import dollars
from drp.common.spreadsheets import csv_lines
from settlement.documents import Cell, Cents, Document, Table, exported, shown

# Under Excel's limit of 1,048,576, with room for a heading and a total.
MOST_ROWS = 1_000_000


def as_csv(document: Document) -> bytes:
    """One table is plain CSV. Several follow each other, each under its title."""
    lines = ["\ufeff"]
    for table in document.tables:
        if len(document.tables) > 1:
            lines += csv_lines([table.title], ())
        lines += csv_lines(table.headings, ([exported(cell) for cell in row] for row in table.all_rows))
        if table is not document.tables[-1]:
            lines.append("\r\n")
    return "".join(lines).encode()


def as_workbook(document: Document) -> bytes:
    """A sheet for the facts, and one for each table. Text is never read as a formula."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        styles = {
            (kind, bold): book.add_format({"num_format": pattern, "bold": bold})
            for kind, pattern in {"money": "$#,##0.00;-$#,##0.00", "date": "yyyy-mm-dd", "plain": "General"}.items()
            for bold in (False, True)
        }
        about = Table("About", [document.title, ""], [[document.lead, ""], *document.facts])
        for number, table in enumerate([about, *document.tables]):
            for start in range(0, max(len(table.rows), 1), MOST_ROWS):
                name = re.sub(r"[\[\]:*?/\\']", " ", table.title)[:31]
                taken = {sheet.name.lower() for sheet in book.worksheets()}
                sheet = book.add_worksheet(f"{name[:24]} {len(taken)}" if name.lower() in taken else name)
                _fill(sheet, table, start, styles)
                if number:
                    sheet.freeze_panes(1, 0)
    return file.getvalue()


def _fill(sheet: Any, table: Table, start: int, styles: dict[tuple[str, bool], Any]) -> None:
    rows = [table.headings, *table.rows[start : start + MOST_ROWS]]
    if table.total and start + MOST_ROWS >= len(table.rows):
        rows.append(table.total)
    for at in range(len(table.headings)):
        sheet.set_column(at, at, min(max(len(shown(row[at])) for row in rows[:200]) + 3, 70))
    for line, row in enumerate(rows):
        for at, cell in enumerate(row):
            _write(sheet, line, at, cell, styles, bold=not line or row is table.total)


def _write(sheet: Any, line: int, at: int, cell: Cell, styles: dict[tuple[str, bool], Any], *, bold: bool) -> None:
    if isinstance(cell, Cents):
        sheet.write_number(line, at, dollars(cell), styles["money", bold])
    elif isinstance(cell, int | Decimal):
        sheet.write_number(line, at, cell, styles["plain", bold])
    elif isinstance(cell, date) and not isinstance(cell, datetime):
        sheet.write_datetime(line, at, cell, styles["date", bold])
    elif cell:
        sheet.write_string(line, at, shown(cell), styles["plain", bold])
