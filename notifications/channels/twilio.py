"""What texts and calls share: Twilio's client, and what its errors mean."""

from collections.abc import Callable
from functools import cache
from typing import Any

import requests
from django.conf import settings
from requests.adapters import HTTPAdapter
from twilio.base.exceptions import TwilioRestException, TwilioServiceException
from twilio.http.http_client import TwilioHttpClient
from twilio.rest import Client
from urllib3.exceptions import ConnectTimeoutError

from notifications.channels.responses import TIMEOUT_SECONDS, CarrierResponse
from notifications.models import DeliveryOutcome, NoticeSetup
from notifications.notices.envelopes import Envelope
from registration.access import public_url

# Faults of the number. Any other is Twilio's or the account's, and may pass.
PERMANENT_CODES = {
    "13223": "not a valid number",
    "13224": "not a valid number",
    "21211": "not a valid number",
    "21214": "cannot be reached",
    "21217": "not a valid number",
    "21610": "has opted out",
    "21614": "not a mobile number",
    "21635": "a landline",
    "30004": "blocks our messages",
    "30005": "not in service",
    "30006": "a landline, or on a carrier that cannot be reached",
}


def missing(setup: NoticeSetup) -> str:
    is_whole = setup.twilio_account and setup.twilio_token and setup.twilio_number
    return "" if is_whole else "There is no Twilio account. The operator enters one on the Channels page."


def status_url(envelope: Envelope) -> str:
    return public_url("twilio-status", envelope.attempt, envelope.token)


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
    client.api.base_url = settings.TWILIO_URL
    return client


def ask(setup: NoticeSetup, create: Callable[[Client], Any]) -> CarrierResponse:
    """Create a text or a call. Twilio takes no idempotency key, so silence or a server error leaves it unknown."""
    try:
        created = create(client_of(setup))
    except (TwilioRestException, TwilioServiceException) as error:
        said = error.msg if isinstance(error, TwilioRestException) else error.title
        failure = DeliveryOutcome.UNKNOWN if error.status >= 500 else DeliveryOutcome.PASSING
        fault = PERMANENT_CODES.get(str(error.code))
        outcome = DeliveryOutcome.PERMANENT if fault else failure
        return CarrierResponse(outcome, f"Twilio answered HTTP {error.status}, code {error.code}: {fault or said}")
    except requests.RequestException as error:
        if error.args and isinstance(getattr(error.args[0], "reason", None), ConnectTimeoutError):
            return CarrierResponse(DeliveryOutcome.PASSING, "Twilio could not be reached.")
        return CarrierResponse(DeliveryOutcome.UNKNOWN, f"Twilio did not answer ({type(error).__name__}).")
    return CarrierResponse(DeliveryOutcome.SENT, f"Twilio accepted it as {created.sid}.")


def reported(status: str, code: str, sid: str) -> CarrierResponse | None:
    """What a status callback says, or None for one that is only progress."""
    if status in ("delivered", "read"):
        return CarrierResponse(DeliveryOutcome.DELIVERED, f"The phone received it ({sid}).")
    if status == "completed":
        return CarrierResponse(DeliveryOutcome.DELIVERED, f"The call was picked up, perhaps by a machine ({sid}).")
    if status not in ("undelivered", "failed", "busy", "no-answer", "canceled"):
        return None
    if fault := PERMANENT_CODES.get(code):
        return CarrierResponse(DeliveryOutcome.PERMANENT, f"Twilio reports {status}, code {code}: {fault} ({sid}).")
    return CarrierResponse(DeliveryOutcome.PASSING, f"Twilio reports {status}{code and f', code {code}'} ({sid}).")
