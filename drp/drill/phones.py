"""The far side of the stand-in for Twilio: what becomes of a text or a call, and the signed posts that tell of it."""

import math
import secrets
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qsl, urlsplit
from xml.etree import ElementTree

from django.http import HttpResponse
from django.test import Client
from twilio.request_validator import RequestValidator

# Kept apart from the product's own count, which it checks.
_GSM = (
    "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?"
    "¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà"
)
_GSM_DOUBLE = "\f^{}\\[~]|€"


def segments(body: str) -> int:
    if set(body) <= set(_GSM + _GSM_DOUBLE):
        length, alone, joined = len(body) + sum(map(body.count, _GSM_DOUBLE)), 160, 153
    else:
        length, alone, joined = len(body.encode("utf-16-le")) // 2, 70, 67
    return 1 if length <= alone else math.ceil(length / joined)


@dataclass(frozen=True)
class Ending:
    """How a text or a call ends. `key` is pressed during the call."""

    status: str
    code: int | None = None
    answered_by: str | None = None
    seconds: int = 0
    key: str = ""


DELIVERED = Ending("delivered")
HEARD = Ending("completed", answered_by="human", seconds=40)
PRESSED = Ending("completed", answered_by="human", seconds=9, key="1")
HUNG_UP = Ending("completed", answered_by="human", seconds=1)
MACHINE = Ending("completed", answered_by="machine_end_beep", seconds=60)
NO_ANSWER = Ending("no-answer")


@dataclass
class Sent:
    """A text or a call that Twilio has taken. It leaves Twilio's queue at `starts_at`."""

    is_call: bool
    form: dict[str, str]
    token: str
    created_at: float
    starts_at: float
    serial: str = field(default_factory=lambda: secrets.token_hex(16))
    ending: Ending | None = None
    ended_at: float = math.inf
    events: list[dict[str, Any]] = field(default_factory=list)

    @property
    def sid(self) -> str:
        return ("CA" if self.is_call else "SM") + self.serial

    @property
    def keys_url(self) -> str:
        gather = ElementTree.fromstring(self.form["Twiml"]).find("Gather")
        return "" if gather is None else gather.attrib["action"]

    def resource(self, now: float) -> dict[str, Any]:
        """As the API gives it."""
        under_way = "queued" if now <= self.starts_at else "in-progress" if self.is_call else "sent"
        ending = self.ending or Ending(under_way)
        common = {"sid": self.sid, "to": self.form["To"], "status": ending.status}
        if not self.is_call:
            return common | {"error_code": ending.code, "num_segments": str(segments(self.form["Body"]))}
        return common | {
            "queue_time": str(round(1000 * (self.starts_at - self.created_at))),
            "duration": str(ending.seconds) if self.ending else None,
            "answered_by": ending.answered_by if "MachineDetection" in self.form else None,
        }

    def callback(self, ending: Ending) -> dict[str, str]:
        """The fields of a status callback."""
        said: dict[str, object] = {"MessageSid": self.sid, "MessageStatus": ending.status}
        if self.is_call:
            said = {"CallSid": self.sid, "CallStatus": ending.status, "CallDuration": ending.seconds}
            said["AnsweredBy"] = ending.answered_by if "MachineDetection" in self.form else None
        return {name: str(value) for name, value in (said | {"ErrorCode": ending.code}).items() if value is not None}


def post_signed(url: str, token: str | None, fields: dict[str, str]) -> HttpResponse:
    """Post to the site, in this process. Only the address's fragment can ask for a 5xx to be tried again."""
    address, _, fragment = url.partition("#")
    overrides = dict(parse_qsl(fragment))
    retries = int(overrides.get("rc", 1)) if {"5xx", "all"} & set(overrides.get("rp", "").split(",")) else 0
    headers = {"Host": urlsplit(address).netloc}
    if token:
        headers["X-Twilio-Signature"] = RequestValidator(token).compute_signature(address, fields)
    site = Client(enforce_csrf_checks=True, raise_request_exception=False)
    for _ in range(retries + 1):
        response: Any = site.post(urlsplit(address).path, fields, headers=headers, secure=url.startswith("https"))
        if response.status_code < 500:
            break
    return response
