"""What Twilio's errors and statuses mean: the number's fault, our own account's, or nobody's."""

from dataclasses import replace

from notifications.channels.responses import CarrierResponse, own_fault
from notifications.models import DeliveryOutcome
from notifications.models.contacts import OPTED_OUT

_OPTED_OUT_CODE = "21610"
_NUMBER_FAULTS = {
    "13223": "not a valid number",
    "13224": "not a valid number",
    "21211": "not a valid number",
    "21214": "cannot be reached",
    "21217": "not a valid number",
    "21614": "not a mobile number",
    "21635": "a landline",
    "30004": "blocks our messages",
    "30005": "not in service",
    "30006": "a landline, or on a carrier that cannot be reached",
}
_ACCOUNT_FAULTS = {
    "10001": "the account is not active",
    "13227": "the account may not call that country",
    "20003": "the account's SID or token is refused, or it has no funds",
    "30002": "the account is suspended",
    "30007": "carriers filter our texts as spam",
    "30023": "the number has sent as many texts as its registration allows in a day",
    "30032": "our toll-free number is not verified",
    "30033": "our number's A2P 10DLC campaign is suspended",
    "30034": "our number is not registered for A2P 10DLC",
    "30035": "our number's A2P 10DLC registration is not finished",
}
_FILTERED_CODE = "30007"
TOO_MANY_CALLS = "10004"
# That, too many requests, or a full queue. Nothing reached the phone.
_BUSY_CODES = (TOO_MANY_CALLS, "20429", "21611", "30001")
_ENDED_BADLY = ("undelivered", "failed", "busy", "no-answer", "canceled")
# Each blocked text is charged for, and a registration takes days.
_BLOCKED_SECONDS = 300
# By then a call has said who it is from, what it is and when.
LEAST_HEARD_SECONDS = 12
# Twilio gives a call's record of requests, with any key pressed, only this long after its end.
_KEYS_KNOWN_SECONDS = 15 * 60 + 10
_OURS = "Twilio account"


def refused(status: int, code: str, said: str) -> CarrierResponse:
    """Twilio did not create the text or call, or after a server error may have."""
    text = (
        f"Twilio answered HTTP {status}, code {code}: {_NUMBER_FAULTS.get(code) or _ACCOUNT_FAULTS.get(code) or said}"
    )
    if code == _OPTED_OUT_CODE or code in _NUMBER_FAULTS:
        return CarrierResponse(DeliveryOutcome.PERMANENT, text if code in _NUMBER_FAULTS else OPTED_OUT)
    if status >= 500:
        return CarrierResponse(DeliveryOutcome.UNKNOWN, text)
    if status in (408, 429) or code in _BUSY_CODES:
        return CarrierResponse(DeliveryOutcome.PASSING, text)
    return own_fault(_OURS, text)


def reported(sid: str, status: str, code: str = "", answered_by: str = "", seconds: str = "") -> CarrierResponse | None:
    """How a text or call ended, from its callback or its record. None while it is under way."""
    if status in ("delivered", "read"):
        answer = CarrierResponse(DeliveryOutcome.DELIVERED, f"The phone received it ({sid}).")
    elif status == "completed":
        answer = replace(_picked_up(sid, answered_by, seconds), ask_seconds=_KEYS_KNOWN_SECONDS)
    elif status in _ENDED_BADLY:
        answer = _failed(sid, status, code)
    else:
        return None
    return replace(answer, sid=sid)


def _picked_up(sid: str, answered_by: str, seconds: str) -> CarrierResponse:
    length = int(seconds[:6]) if seconds.isdecimal() else 0
    if answered_by.startswith(("machine", "fax")):
        text = f"A {'fax ' * (answered_by == 'fax')}machine answered ({sid})."
    elif length < LEAST_HEARD_SECONDS:
        text = f"The call ended after {length} s, too soon for the notice to be heard ({sid})."
    else:
        return CarrierResponse(DeliveryOutcome.DELIVERED, f"The call was picked up, and lasted {length} s ({sid}).")
    return CarrierResponse(DeliveryOutcome.PASSING, text, uses_try=True)


def _failed(sid: str, status: str, code: str) -> CarrierResponse:
    cause = _NUMBER_FAULTS.get(code) or _ACCOUNT_FAULTS.get(code)
    text = f"Twilio reports {status}{code and f', code {code}'}{f': {cause}' if cause else ''} ({sid})."
    if code == _OPTED_OUT_CODE or code in _NUMBER_FAULTS:
        return CarrierResponse(DeliveryOutcome.PERMANENT, text if cause else OPTED_OUT)
    if code in _ACCOUNT_FAULTS:
        # Sending a filtered text again and again would get the number blocked.
        return replace(own_fault(_OURS, text), wait_seconds=_BLOCKED_SECONDS, uses_try=code == _FILTERED_CODE)
    return CarrierResponse(DeliveryOutcome.PASSING, text, uses_try=code not in _BUSY_CODES)
