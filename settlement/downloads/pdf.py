"""A document as a PDF on US Letter paper."""

import io
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from fpdf import FontFace

from drp.common.charts import svg
from drp.common.pdf_text import MARK_NOTE, Paper, fallbacks_for, printable
from settlement.documents import Chart, Document, Table, shown
from settlement.downloads.pdf_columns import column_widths

INK, MUTED, RULE, SHADE = (23, 34, 45), (85, 98, 111), (200, 207, 214), (238, 241, 244)
MOST_UPRIGHT_COLUMNS = 7
MOST_COLUMNS = 16


class _Paper(Paper):
    def __init__(self, document: Document) -> None:
        is_wide = any(len(table.headings) > MOST_UPRIGHT_COLUMNS for table in document.tables)
        super().__init__("landscape" if is_wide else "portrait")
        self.running_title = document.title
        self.set_title(document.title)
        self.set_lang("en")
        self.set_margins(18, 18)
        self.set_auto_page_break(True, 20)
        self.set_draw_color(*RULE)

    def footer(self) -> None:
        self.set_y(-14)
        self.say(f"{self.running_title[:120]} · page {self.page_no()}", 8, colour=MUTED)
        if self.has_marks:
            self.say(MARK_NOTE, 8, colour=MUTED)

    def say(self, text: str, size: float, style: str = "", colour: tuple[int, int, int] = INK) -> None:
        self.set_font("roboto", style, size)
        self.set_text_color(*colour)
        self.multi_cell(0, size / 2, text, align="L", new_x="LMARGIN", new_y="NEXT")

    def heading(self, text: str, room: float) -> None:
        self.ln(6)
        if self.will_page_break(room):
            self.add_page()
        self.say(text, 12, "B")
        self.ln(1)


def as_pdf(document: Document) -> bytes:
    paper = _Paper(document)
    paper.add_page()
    paper.say(document.title, 17, "B")
    paper.say(document.lead, 9.5, colour=MUTED)
    paper.ln(4)
    paper.set_text_color(*INK)
    if document.facts:
        options = {"borders_layout": "NONE", "first_row_as_headings": False, "line_height": 5.5, "text_align": "L"}
        with paper.table(col_widths=(1, 3), v_align="T", **options) as facts:
            for name, value in document.facts:
                row = facts.row()
                row.cell(name, style=FontFace(color=MUTED))
                row.cell(shown(value))
    for chart in document.charts:
        _chart(paper, chart)
    for table in document.tables:
        for part in _narrowed(table):
            _table(paper, part)
    return bytes(paper.output())


def _chart(paper: _Paper, chart: Chart) -> None:
    import vl_convert

    paper.heading(chart.title, 90)
    drawing = svg(chart.spec)
    marked = re.sub(r"(?<=>)[^<]+(?=</t(?:ext|span)>)", lambda words: printable(words[0]), drawing)
    paper.has_marks |= marked != drawing
    for folder in {font.parent for font in fallbacks_for(marked)}:
        _offer_to_charts(folder)
    paper.image(io.BytesIO(vl_convert.svg_to_png(marked, scale=2)), w=125, alt_text=chart.title)


@cache
def _offer_to_charts(fonts: Path) -> None:
    import vl_convert

    vl_convert.register_font_directory(str(fonts))


def _narrowed(table: Table) -> Iterator[Table]:
    """One that is too wide for the paper becomes several, which each have its first column."""
    count = len(table.headings)
    if count <= MOST_COLUMNS:
        yield table
        return
    for at in range(1, count, 12):
        headings, total, *rows = ([*row[:1], *row[at : at + 12]] for row in (table.headings, table.total, *table.rows))
        yield Table(
            table.title + ", continued" * (at > 1), list(map(str, headings)), rows, total, table.note * (at == 1)
        )


def _table(paper: _Paper, table: Table) -> None:
    paper.heading(table.title, 35)
    if table.note:
        paper.say(table.note, 8.5, colour=MUTED)
        paper.ln(1)
    paper.set_font("roboto", "", 9 if len(table.headings) <= MOST_UPRIGHT_COLUMNS else 7.5)
    paper.set_text_color(*INK)
    # A table's row must fit on one page.
    rows = [[shown(cell)[:600] for cell in row] for row in table.all_rows]
    with paper.table(
        col_widths=column_widths(paper, table.headings, rows),
        text_align=["R" if numeric else "L" for numeric in table.numeric],
        borders_layout="HORIZONTAL_LINES",
        headings_style=FontFace(emphasis="BOLD", fill_color=SHADE),
        line_height=4.5,
        padding=(0.9, 1),
    ) as drawn:
        drawn.row(table.headings)
        for number, row in enumerate(rows, 1):
            drawn.row(row, style=FontFace(emphasis="BOLD") if number > len(table.rows) else None)
