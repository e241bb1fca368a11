"""A document on a terminal."""

from rich import box
from rich.console import Console
from rich.table import Table

from settlement.documents import Document, shown


def print_document(console: Console, document: Document) -> None:
    """Its tables, as wide as their figures need. Charts are left out."""
    console.print(document.title, style="bold")
    console.print(document.lead)
    for each in document.tables:
        table = Table(title=each.title, caption=each.note, box=box.SIMPLE, title_justify="left", caption_justify="left")
        for heading, numeric in zip(each.headings, each.numeric, strict=True):
            table.add_column(heading, justify="right" if numeric else "left", no_wrap=True)
        for row in each.all_rows:
            table.add_row(*map(shown, row))
        console.width = max(console.width, console.measure(table, options=console.options.update_width(10_000)).maximum)
        console.print()
        console.print(table)
