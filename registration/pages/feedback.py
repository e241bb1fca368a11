"""How the pages of registration answer a button."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from drp.common.refusals import Refusal


@contextmanager
def reporting(request: HttpRequest, success: str) -> Iterator[None]:
    """Tell the next page that it was done, or why it was refused."""
    try:
        yield
    except Refusal as refusal:
        messages.error(request, f"{refusal.message} (Rule: {refusal.code})")
    else:
        messages.success(request, success)


def row_named(rows: QuerySet[Any], key: str | None) -> Any:
    """The row whose id a form or a query string gave."""
    if not (key and key.isascii() and key.isdecimal() and len(key) < 19):
        raise Http404
    return get_object_or_404(rows, pk=key)


def posted(request: HttpRequest) -> Any:
    """What to bind a form to."""
    return request.POST if request.method == "POST" else None
