"""Documents as files."""

from collections.abc import Callable
from typing import NamedTuple

from drp.common.downloads import CSV, XLSX
from settlement.documents import Document
from settlement.downloads.pdf import as_pdf
from settlement.downloads.sheets import as_csv, as_workbook


class Format(NamedTuple):
    content_type: str
    write: Callable[[Document], bytes]


FORMATS = {
    "pdf": Format("application/pdf", as_pdf),
    "csv": Format(CSV, as_csv),
    "xlsx": Format(XLSX, as_workbook),
}
