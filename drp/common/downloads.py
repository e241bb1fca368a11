"""Answers that a browser saves as a file."""

from collections.abc import Iterable

from django.http import HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.utils.http import content_disposition_header

CSV = "text/csv; charset=utf-8"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def attachment(name: str, content: bytes | Iterable[bytes] | Iterable[str], content_type: str) -> HttpResponseBase:
    """Content that comes in pieces is streamed."""
    kind = HttpResponse if isinstance(content, bytes) else StreamingHttpResponse
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return kind(content, content_type=content_type, headers=headers)
