"""A form is acted on once. Sent again, it leads where it first led, and says what it first said.

A view that changes something redirects, which uses the key up. One that answers with a page has changed nothing, and
leaves the key unused.
"""

import json
from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from typing import Any
from urllib.parse import urlsplit

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.http.response import HttpResponseBase
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac

from drp.common.pages import own_path, sent_fields
from drp.common.turns import turn_at
from registration.forms import resending
from registration.forms.keys import key_of
from registration.models import Program, SentForm

KEPT_DAYS = 7
SECRET_MINUTES = 10
View = Callable[..., HttpResponseBase]


def sent_once(view: View) -> View:
    """For a public form. `@page` and `@signed_in` do this for theirs."""

    @wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        return once(request, lambda: view(request, **arguments), is_public=True)

    return guarded


def once(request: HttpRequest, respond: Callable[[], HttpResponseBase], *, is_public: bool = False) -> HttpResponseBase:
    if request.method != "POST":
        return respond()
    key = key_of(request)
    if key is None:
        return resending.expired(request)
    if not (is_public or key.fits(request)):
        return resending.for_someone_else(request)
    fingerprint = fingerprint_of(request)
    # The second of two clicks waits here for the first one's outcome.
    with turn_at("sent-form", key.name):
        row = SentForm.objects.filter(key=key.name)
        if first := row.exclude(fingerprint="").first():
            return _again(request, first, fingerprint)
        # Written before the work and outside its transactions, so that a crash cannot lead to doing it twice.
        begun = {"user_id": request.user.pk, "sent_at": timezone.now(), "fingerprint": fingerprint, "unsent": ""}
        SentForm.objects.update_or_create(key=key.name, defaults=begun)
        try:
            response = respond()
        except (Http404, PermissionDenied):
            row.delete()
            raise
        if isinstance(response, HttpResponseRedirect):
            row.update(outcome=json.dumps([response.url, _messages_of(request)]))
        else:
            row.delete()
        return response


def fingerprint_of(request: HttpRequest) -> str:
    """A keyed hash of the form's fields, since a password may be among them."""
    files = [(name, each.name, each.size) for name, uploads in request.FILES.lists() for each in uploads]
    sent = json.dumps([request.get_full_path(), sorted(sent_fields(request)), files])
    return salted_hmac("drp.sent-form", sent, algorithm="sha256").hexdigest()


def _messages_of(request: HttpRequest) -> list[tuple[int, str]]:
    said = [(message.level, str(message)) for message in messages.get_messages(request)]
    # Reading them took them from the next page.
    for level, text in said:
        messages.add_message(request, level, text)
    return said


def _again(request: HttpRequest, first: SentForm, fingerprint: str) -> HttpResponseBase:
    if not first.outcome:
        return resending.interrupted(request)
    address, said = json.loads(first.outcome)
    if first.fingerprint != fingerprint and "HX-Request" in request.headers:
        # A form's live check can arrive after the form itself, and then has nothing to show.
        return HttpResponse(status=204)
    if first.fingerprint != fingerprint:
        return resending.already_sent(request, address, [text for _, text in said])
    waiting = _messages_of(request)
    for level, text in said:
        if (level, text) not in waiting:
            messages.add_message(request, level, text)
    messages.info(request, "That form was sent twice. It was acted on once.")
    return HttpResponseRedirect(address)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponseBase:
    """Django's CSRF failure view. It allows for a second click on a sign-in form, whose first voided the token.

    A form's key, which no other site has, still names its user.
    """
    key = key_of(request)
    if key and request.user.is_authenticated:
        fingerprint = fingerprint_of(request)
        if first := SentForm.objects.filter(key=key.name, fingerprint=fingerprint).exclude(outcome="").first():
            return _again(request, first, fingerprint)
        if key.user is None:
            messages.info(request, f"You are already signed in, as {request.user.get_username()}.")
            return HttpResponseRedirect(own_path(request.POST.get("next", ""), reverse("start")))
    return resending.keep(request) or resending.expired(request)


def redirect_with_secret(request: HttpRequest, address: str, **values: Any) -> HttpResponse:
    """Lead to a page that shows `values`, such as a new token, to this user alone and for `SECRET_MINUTES`."""
    key = key_of(request)
    assert key, "Only a form that is sent once can have a secret."
    SentForm.objects.filter(key=key.name).update(
        user=request.user.pk, sent_at=timezone.now(), secret=json.dumps([urlsplit(address).path, values])
    )
    return HttpResponseRedirect(f"{address}{'&' if '?' in address else '?'}shown={key.name}")


def secret_of(request: HttpRequest) -> dict[str, Any]:
    """What `redirect_with_secret` left for this page, or nothing."""
    name = request.GET.get("shown", "")
    if not name.isalnum():
        return {}
    recent = SentForm.objects.filter(sent_at__gt=timezone.now() - timedelta(minutes=SECRET_MINUTES))
    kept = recent.filter(key=name, user=request.user.pk).values_list("secret", flat=True).first()
    path, values = json.loads(kept) if kept else ("", {})
    return values if path == request.path else {}


def forget_old_forms(program: Program) -> None:
    """A form belongs to no one program, so any program's clock clears them all."""
    now = timezone.now()
    SentForm.objects.filter(sent_at__lt=now - timedelta(days=KEPT_DAYS)).delete()
    SentForm.objects.filter(sent_at__lt=now - timedelta(minutes=SECRET_MINUTES)).exclude(secret="").update(secret="")
