"""Documents as files."""

from collections.abc import Callable
from typing import NamedTuple

from django.http.response import HttpResponseBase

from drp.common.downloads import CSV, XLSX, attachment
from settlement.documents import Document
from settlement.downloads.pdf import as_pdf
from settlement.downloads.sheets import as_csv, as_workbook


class Format(NamedTuple):
    title: str
    content_type: str
    write: Callable[[Document], bytes]


FORMATS = {
    "pdf": Format("PDF", "application/pdf", as_pdf),
    "csv": Format("CSV", CSV, as_csv),
    "xlsx": Format("Excel", XLSX, as_workbook),
}


def download(document: Document, stem: str, ending: str) -> HttpResponseBase:
    return attachment(f"{stem}.{ending}", FORMATS[ending].write(document), FORMATS[ending].content_type)
