"""CSV downloads in which text stays text when a spreadsheet opens them."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from django.http.response import HttpResponseBase

from drp.common.downloads import CSV, attachment


def safe_cell(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. Numbers are left alone."""
    if isinstance(value, str) and (value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r"))):
        return f"'{value}"
    return value


class _Echo:
    def write(self, line: str) -> str:
        return line


def csv_lines(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    writer = csv.writer(_Echo())
    return (writer.writerow([safe_cell(cell) for cell in row]) for row in chain([header], rows))


def csv_download(filename: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> HttpResponseBase:
    # Without the byte-order mark, Excel misreads accented names.
    return attachment(filename, chain(["\ufeff"], csv_lines(header, rows)), CSV)
