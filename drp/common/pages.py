"""Helpers for views: reading form and query values, and reporting an action's result."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.utils.http import url_has_allowed_host_and_scheme

from drp.common.forms import with_rule
from drp.common.refusals import Refusal

KEY_FIELD = "form_key"
AGREED_FIELD = "agreed"
# What the form showed as it was sent, in its page's own words. `frame.js` adds it.
WORDS_FIELD = "form_words"


@contextmanager
def reporting(request: HttpRequest, success: str) -> Iterator[None]:
    """Add a success message for the next page, or an error message if the block raises a refusal."""
    try:
        yield
    except Refusal as refusal:
        messages.error(request, with_rule(refusal))
    else:
        messages.success(request, success)


def is_id(text: str | None) -> bool:
    """Whether it can be looked up as a row's id."""
    return bool(text and text.isascii() and text.isdecimal() and len(text) < 19)


def row_named(rows: QuerySet[Any], key: str | None) -> Any:
    """The row whose id a form or a query string gave."""
    if not is_id(key):
        raise Http404
    return get_object_or_404(rows, pk=key)


def posted(request: HttpRequest) -> Any:
    """The POST data to bind a form to, or None for any other method."""
    return request.POST if request.method == "POST" else None


def sent_fields(request: HttpRequest) -> list[tuple[str, str]]:
    """What a form asked for, without the fields that only carry it."""
    carriers = ("csrfmiddlewaretoken", KEY_FIELD, AGREED_FIELD, WORDS_FIELD)
    return [(name, value) for name, values in request.POST.lists() if name not in carriers for value in values]


def own_path(wanted: str, otherwise: str = "") -> str:
    """An address that the browser asked to go on to, if it is a path of this site."""
    is_ours = wanted.startswith("/") and wanted.isprintable() and url_has_allowed_host_and_scheme(wanted, None)
    return wanted if is_ours else otherwise
