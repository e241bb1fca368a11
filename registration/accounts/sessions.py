"""A session ends when it has been idle too long, and at a fixed age however busy it is."""

import time
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib import auth, messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase

from registration.accounts.audit_trail import record_for

# Activity is noted no more often than this, to spare a write on each request.
_NOTE_EVERY_SECONDS = 60
Responder = Callable[[HttpRequest], HttpResponseBase]


def stamp(request: HttpRequest, **signal: Any) -> None:
    request.session["signed_in_at"] = request.session["active_at"] = time.time()


def seconds_signed_in(request: HttpRequest) -> float:
    return time.time() - request.session.get("signed_in_at", 0)


def expiry_middleware(respond: Responder) -> Responder:
    def expiring(request: HttpRequest) -> HttpResponseBase:
        if auth.SESSION_KEY not in request.session:
            return respond(request)
        idle = time.time() - request.session.get("active_at", 0)
        # A page that refreshes itself does not show that anyone is there.
        is_refresh = request.method == "GET" and "HX-Request" in request.headers
        if idle > settings.SESSION_IDLE_SECONDS or seconds_signed_in(request) > settings.SESSION_COOKIE_AGE:
            if request.user.is_authenticated:
                record_for(request.user, "session-expired", request)
            auth.logout(request)
            messages.info(request, "Your session has ended. Sign in again.")
            if is_refresh:
                return HttpResponse(headers={"HX-Refresh": "true"})
        elif idle > _NOTE_EVERY_SECONDS and not is_refresh:
            request.session["active_at"] = time.time()
        return respond(request)

    return expiring
