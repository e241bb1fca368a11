"""What texts and calls share: Twilio's client, and asking it."""

from collections.abc import Callable
from functools import cache
from typing import Any

import requests
from django.conf import settings
from requests.adapters import HTTPAdapter
from twilio.base.exceptions import TwilioException, TwilioRestException, TwilioServiceException
from twilio.http.http_client import TwilioHttpClient
from twilio.rest import Client
from urllib3.exceptions import ConnectTimeoutError

from notifications.channels.responses import TIMEOUT_SECONDS, TRY_AGAIN, CarrierResponse, NotKnown
from notifications.channels.twilio_answers import refused, reported
from notifications.models import DeliveryOutcome, NoticeSetup
from notifications.notices.envelopes import Envelope
from registration.access import public_url

CALLBACK_SECONDS = 30
ERRORS = (TwilioException, TwilioServiceException, requests.RequestException)


def missing(setup: NoticeSetup) -> str:
    is_whole = setup.twilio_account and setup.twilio_token and setup.twilio_number
    return "" if is_whole else "There is no Twilio account. The operator enters one on the Channels page."


def status_url(envelope: Envelope) -> str:
    return public_url("twilio-status", envelope.attempt, envelope.token) + TRY_AGAIN


@cache
def _session() -> requests.Session:
    """Connections are shared. The SDK's own client is not: it keeps each response on itself."""
    session = requests.Session()
    session.mount(settings.TWILIO_URL, HTTPAdapter(pool_maxsize=64))
    return session


def client_of(setup: NoticeSetup) -> Client:
    http = TwilioHttpClient(pool_connections=False, timeout=TIMEOUT_SECONDS)
    http.session = _session()
    client = Client(setup.twilio_account, setup.twilio_token, http_client=http, environment={"TWILIO_EDGE": None})
    if client.api.base_url != settings.TWILIO_URL:
        client.api.base_url = client.messaging.base_url = settings.TWILIO_URL
    return client


def ask(setup: NoticeSetup, create: Callable[[Client], Any]) -> CarrierResponse:
    """Create a text or a call. Twilio takes no idempotency key, so silence or a server error leaves it unknown."""
    try:
        created = create(client_of(setup))
    except (TwilioRestException, TwilioServiceException) as error:
        said = error.msg if isinstance(error, TwilioRestException) else error.title
        return refused(error.status, str(error.code), said)
    except requests.RequestException as error:
        if error.args and isinstance(getattr(error.args[0], "reason", None), ConnectTimeoutError):
            return CarrierResponse(DeliveryOutcome.PASSING, "Twilio could not be reached.")
        return CarrierResponse(DeliveryOutcome.UNKNOWN, f"Twilio did not answer ({type(error).__name__}).")
    text = f"Twilio accepted it as {created.sid}."
    return CarrierResponse(DeliveryOutcome.SENT, text, sid=created.sid, ask_seconds=CALLBACK_SECONDS)


def ending_of(setup: NoticeSetup, sid: str) -> CarrierResponse | None:
    """What its callback would have said. None while it is under way."""
    try:
        if sid.startswith("CA"):
            call = client_of(setup).calls(sid).fetch()
            return reported(sid, call.status, answered_by=call.answered_by or "", seconds=str(call.duration))
        text = client_of(setup).messages(sid).fetch()
        return reported(sid, text.status, str(text.error_code or ""))
    except ERRORS as error:
        raise NotKnown from error
