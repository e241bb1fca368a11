"""Reading another system's request strictly, and the status with which each refusal answers it."""

import json
import logging
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NoReturn

from django.core.exceptions import SuspiciousOperation
from django.db import InterfaceError, OperationalError
from django.http import Http404, HttpRequest, UnreadablePostError
from django.http.multipartparser import MultiPartParserError
from rest_framework.exceptions import MethodNotAllowed
from rest_framework.negotiation import BaseContentNegotiation
from rest_framework.renderers import BaseRenderer

from drp.common.credentials import TooManyRequests
from drp.common.refusals import Refusal

logger = logging.getLogger(__name__)

MOST_JSON_BYTES = 2 * 2**20
MOST_DEPTH = 12
MOST_DIGITS = 40

# Any other code is a rule of the program.
_RULE = 422
_STATUSES = {
    400: ("bad-json", "bad-request", "bad-field", "bad-order", "bad-setting", "bad-cursor"),
    401: ("not-authenticated",),
    403: ("not-permitted", "second-factor-required"),
    404: ("not-found",),
    405: ("bad-method",),
    409: ("duplicate", "in-use", "wrong-status", "changed"),
    411: ("length-required",),
    413: ("too-large",),
    415: ("bad-media-type",),
    429: ("rate-limit",),
    500: ("server-error",),
    503: ("unavailable",),
}


class AlwaysJson(BaseContentNegotiation):
    """`Accept` is not read, so that asking for a PDF never hides why it was refused."""

    def select_renderer(
        self, request: Any, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        return next(iter(renderers)), "application/json"


def as_refusal(error: Exception) -> Refusal:
    if isinstance(error, Refusal):
        return error
    if isinstance(error, Http404):
        return Refusal("not-found", "There is no such thing among those that you may see.")
    if isinstance(error, MethodNotAllowed):
        return Refusal("bad-method", "The Allow header lists the methods that this route takes.")
    if isinstance(error, SuspiciousOperation | MultiPartParserError | UnreadablePostError):
        return Refusal("bad-request", "The request is malformed, or has too many parts.")
    logger.error("A request failed", exc_info=error)
    if isinstance(error, OperationalError | InterfaceError):
        return Refusal("unavailable", "The database did not answer. Try again.")
    return Refusal("server-error", "The server failed, and has logged why.")


def status_of(refusal: Refusal) -> int:
    return next((status for status, codes in _STATUSES.items() if refusal.code in codes), _RULE)


def headers_of(refusal: Refusal) -> dict[str, str]:
    wait = {"Retry-After": str(refusal.seconds if isinstance(refusal, TooManyRequests) else 60)}
    return {401: {"WWW-Authenticate": "Bearer"}, 429: wait, 503: {"Retry-After": "5"}}.get(status_of(refusal), {})


def check_length(request: HttpRequest, most: int) -> int:
    """Refuse a body that is too large before any of it is read."""
    if "Transfer-Encoding" in request.headers:
        raise Refusal("length-required", "Send a Content-Length, not a chunked body.")
    length = request.headers.get("Content-Length") or "0"
    if not length.isdecimal() or len(length) > MOST_DIGITS or int(length) > most:
        raise Refusal("too-large", f"The body can have at most {most:,} bytes.")
    return int(length)


def read_json(request: HttpRequest) -> dict[str, Any]:
    """The body's object, or an empty one if there is no body. No number becomes a float."""
    if not check_length(request, MOST_JSON_BYTES):
        return {}
    if request.content_type != "application/json":
        raise Refusal("bad-media-type", "Send the body with Content-Type: application/json.")
    try:
        document = json.loads(request.body, parse_float=_number, parse_constant=_no_number, object_pairs_hook=_object)
    except RecursionError:
        raise _too_deep() from None
    except ValueError as error:
        raise Refusal("bad-json", f"The body is not JSON: {error}.") from None
    if not isinstance(document, dict):
        raise Refusal("bad-json", "The body must be a JSON object.")
    check_storable(document)
    return document


def _number(text: str) -> Decimal:
    if len(text) > MOST_DIGITS or len(text.lower().partition("e")[2].lstrip("+-0")) > 2:
        _no_number(text)
    return Decimal(text)


def _no_number(text: str) -> NoReturn:
    raise Refusal("bad-json", f"{text[:MOST_DIGITS]} is not a number that can be taken.")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in pairs:
        if name in found:
            raise Refusal("bad-json", f"The name {name[:60]!a} is given twice in one object.")
        found[name] = value
    return found


def _too_deep() -> Refusal:
    return Refusal("bad-json", f"The body can nest at most {MOST_DEPTH} deep.")


def check_storable(value: Any, depth: int = 0) -> None:
    """Refuse what Postgres could not keep as text."""
    if isinstance(value, str):
        if "\0" in value or value.encode(errors="ignore").decode() != value:
            raise Refusal("bad-field", f"Text cannot hold a NUL or half a character, as {value[:60]!a} does.")
    elif isinstance(value, dict | list):
        if depth == MOST_DEPTH:
            raise _too_deep()
        for each in [*value, *value.values()] if isinstance(value, dict) else value:
            check_storable(each, depth + 1)
