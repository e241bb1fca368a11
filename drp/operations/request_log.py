"""One log line for each request."""

import logging
import secrets
from collections.abc import Callable
from time import monotonic

from django.http import HttpRequest, HttpResponse
from django.utils.encoding import escape_uri_path

from drp.operations.logs import work_in_hand

logger = logging.getLogger(__name__)
Handler = Callable[[HttpRequest], HttpResponse]
LONGEST_PATH = 300


def request_log_middleware(get_response: Handler) -> Handler:
    def logged(request: HttpRequest) -> HttpResponse:
        started_at, request_id = monotonic(), secrets.token_hex(8)
        outer = work_in_hand.set({"request_id": request_id})
        try:
            response = get_response(request)
            response["X-Request-ID"] = request_id
            _log(request, response.status_code, monotonic() - started_at)
        finally:
            work_in_hand.reset(outer)
        return response

    return logged


def _log(request: HttpRequest, status: int, seconds: float) -> None:
    # Not `request.user`, which would cost a query on a route that has no use for it.
    actor = getattr(request, "actor", None)
    path = escape_uri_path(request.path[:LONGEST_PATH])
    fields = {
        "method": request.method,
        "path": path,
        "route": request.resolver_match and request.resolver_match.url_name,
        "status": status,
        "ms": round(seconds * 1000),
        "user_id": actor.user.pk if actor and actor.user else None,
    }
    level = logging.ERROR if status >= 500 else logging.INFO
    logger.log(level, "%s %s %s", request.method, path, status, extra={"fields": fields})
