"""A double click on a form that changes the session's cookie.

A browser drops the answer to the first click, and that answer's cookie with it. By then the code or link is used up, so
the second click is handed the session that the first one made.
"""

import json
from datetime import timedelta
from functools import wraps
from typing import Any

from django.conf import settings
from django.contrib import auth
from django.contrib.sessions.backends.db import SessionStore
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.middleware.csrf import rotate_token
from django.utils import timezone
from django.utils.crypto import salted_hmac

from drp.common.turns import turn_at
from registration.forms.keys import FormKey, key_of
from registration.forms.once import View, fingerprint_of
from registration.models import SentForm

SECOND_CLICK_WITHIN = timedelta(seconds=30)


def hands_session_on(view: View) -> View:
    """Give a repeated click the session that the first one made. It goes outside `@sent_once` or `@signed_in`."""

    @wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        key = key_of(request) if request.method == "POST" else None
        if key is None:
            return view(request, **arguments)
        click = _click(request, key)
        with turn_at("second-click", key.name):
            _resume(request, click)
            before = request.session.session_key
            response = view(request, **arguments)
            if request.session.session_key != before and auth.SESSION_KEY in request.session:
                request.session.save()
                kept = {"sent_at": timezone.now(), "secret": json.dumps(["", request.session.session_key])}
                SentForm.objects.update_or_create(key=click, defaults=kept)
            return response

    return guarded


def _click(request: HttpRequest, key: FormKey) -> str:
    """The same only for the same form, with the same password or code, from a browser with the same cookies."""
    cookies = [request.COOKIES.get(name) for name in (settings.SESSION_COOKIE_NAME, settings.CSRF_COOKIE_NAME)]
    sent = json.dumps([key.name, fingerprint_of(request), cookies])
    return salted_hmac("drp.second-click", sent, algorithm="sha256").hexdigest()[:32]


def _resume(request: HttpRequest, click: str) -> None:
    first = SentForm.objects.filter(key=click, sent_at__gt=timezone.now() - SECOND_CLICK_WITHIN).first()
    session = SessionStore(json.loads(first.secret)[1]) if first and first.secret else None
    if session is not None and auth.SESSION_KEY in session:
        request.session, session.modified = session, True
        request.user = auth.get_user(request)
        rotate_token(request)
