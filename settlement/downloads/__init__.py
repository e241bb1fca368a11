"""Documents as files."""

from collections.abc import Callable
from typing import NamedTuple

from settlement.documents import Document
from settlement.downloads.pdf import as_pdf
from settlement.downloads.sheets import as_csv, as_workbook


class Format(NamedTuple):
    content_type: str
    write: Callable[[Document], bytes]


FORMATS = {
    "pdf": Format("application/pdf", as_pdf),
    "csv": Format("text/csv; charset=utf-8", as_csv),
    "xlsx": Format("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", as_workbook),
}
