"""A stand-in for Twilio's API, which the real SDK drives in the tests and the drill."""

import re
import threading
import time
from base64 import b64decode
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from django.db import connections
from django.http import HttpResponse

from drp.drill.phones import DELIVERED, HEARD, Ending, Sent, post_signed, segments
from drp.drill.web import Answer, Request, WebServer

STOP_WORDS = {"stop", "stopall", "unsubscribe", "cancel", "end", "quit", "revoke", "optout"}
START_WORDS = {"start", "unstop", "yes"}
_SERVICE = "MG" + "0" * 32
_EVENTS_AFTER_SECONDS = 900


def error(status: int, code: int, message: str = "Refused") -> Answer:
    return status, {"code": code, "message": message, "status": status}


class TwilioStandIn(WebServer):
    """It takes everything at once, and nothing ends, until its attributes say otherwise.

    `end` ends one text or call, `advance` all whose time has come, and `play` keeps advancing in a thread.
    """

    def __init__(self, number: str = "+14155550100") -> None:
        super().__init__()
        self.number = number
        self.clock: Callable[[], float] = time.time
        self._lock = threading.RLock()
        self.answering = threading.Event()
        self.reset()

    def reset(self) -> None:
        self.posts: list[Request] = []
        self.sent: dict[str, Sent] = {}
        self.blocked: set[str] = set()
        self.account = {"status": "active", "type": "Full"}
        # Of the number's campaign, or of its verification if it is toll-free. Blank if it has none.
        self.registration = "VERIFIED"
        # A real account starts at one call and one segment a second, and two or three calls at once.
        self.calls_per_second: float | None = None
        self.segments_per_second: float | None = None
        self.calls_at_once: int | None = None
        self.call_seconds = 0.0
        self.filters_texts = False
        self.refusal: Callable[[Request], Answer | None] = lambda request: None
        self.on_taken: Callable[[Sent], None] = lambda sent: None
        self.ending_of: Callable[[Sent], Ending] = lambda sent: HEARD if sent.is_call else DELIVERED
        self.loses_callback: Callable[[Sent], bool] = lambda sent: False
        self.loses_key: Callable[[Sent], bool] = lambda sent: False
        # A text's "sent" then follows its final status.
        self.reorders_callbacks = False
        self._free_at = {True: 0.0, False: 0.0}
        self._playing = threading.Event()
        # While it is cleared, requests are acted on and not answered.
        self.answering.set()

    def stop(self) -> None:
        self.answering.set()
        super().stop()

    def answer(self, request: Request) -> Answer:
        if request.method == "POST":
            self.posts.append(request)
        answer = self.refusal(request) or self._route(request)
        self.answering.wait(120)
        return answer

    def _route(self, request: Request) -> Answer:
        path = re.sub(r"^/2010-04-01/Accounts/\w+|\.json$", "", urlsplit(request.path).path)
        match path.split("/")[1:]:
            case ["Calls" | "Messages" as kind] if request.method == "POST":
                return self._create(request, is_call=kind == "Calls")
            case ["Calls", sid, "Events"] if sid in self.sent:
                is_ready = self.clock() >= self.sent[sid].ended_at + _EVENTS_AFTER_SECONDS
                return _page(self.sent[sid].events) if is_ready else error(404, 20404)
            case ["Calls" | "Messages", sid] if sid in self.sent:
                return self._fetch_or_cancel(self.sent[sid], request.form.get("Status"))
            case []:
                return 200, self.account
            case ["IncomingPhoneNumbers"]:
                is_ours = request.form.get("PhoneNumber") == self.number
                return _page([{"sid": "PN" + "0" * 32, "phone_number": self.number}] * is_ours)
            case ["v1", "Services"]:
                return _page([{"sid": _SERVICE}])
            case ["v1", "Services", _, "PhoneNumbers"]:
                return _page([{"phone_number": self.number}])
            case ["v1", "Services", _, "Compliance", "Usa2p"]:
                return _page([{"campaign_status": self.registration}] * bool(self.registration))
            case ["v1", "Tollfree", "Verifications"]:
                return _page([{"status": self.registration}] * bool(self.registration))
        return error(404, 20404, "The requested resource was not found")

    def _create(self, request: Request, *, is_call: bool) -> Answer:
        form, token = request.form, b64decode(request.headers["Authorization"][6:]).decode().partition(":")[2]
        if form["From"] != self.number:
            return error(400, 21210 if is_call else 21606, "The From number is not this account's")
        if len(form.get("Body", "")) > 1600 or len(form.get("Twiml", "")) > 4000:
            return error(400, 32018 if is_call else 21617, "Too long")
        if not is_call and form["To"] in self.blocked:
            return error(400, 21610, "Attempt to send to unsubscribed recipient")
        with self._lock:
            if is_call and self.calls_at_once and len(self.calls_under_way()) >= self.calls_at_once:
                return error(400, 10004, "Call concurrency limit exceeded")
            now, rate = self.clock(), self.calls_per_second if is_call else self.segments_per_second
            sent = Sent(is_call, form, token, now, max(now, self._free_at[is_call]))
            if rate:
                self._free_at[is_call] = sent.starts_at + (1 if is_call else segments(form["Body"])) / rate
            self.sent[sent.sid] = sent
        self.on_taken(sent)
        return 201, sent.resource(now)

    def _fetch_or_cancel(self, sent: Sent, status: str | None) -> Answer:
        with self._lock:
            now = self.clock()
            if status and (sent.ending or not sent.is_call):
                return error(400, 21220 if sent.is_call else 30409, "It can no longer be changed")
            if status == "completed" or (status == "canceled" and now <= sent.starts_at):
                sent.ending, sent.ended_at = Ending("canceled" if now <= sent.starts_at else "completed"), now
            return 200, sent.resource(now)

    def calls_under_way(self) -> list[Sent]:
        with self._lock:
            return [sent for sent in self.sent.values() if sent.is_call and not sent.ending]

    def end(self, sent: Sent, ending: Ending | None = None) -> None:
        """End it, and tell the site unless that is lost."""
        with self._lock:
            if sent.ending:
                return
            ending = sent.ending = ending or self._blocking(sent) or self.ending_of(sent)
            sent.ended_at = self.clock()
        if ending.key:
            asked = {"url": sent.keys_url, "method": "POST", "parameters": {"digits": ending.key}}
            sent.events.append({"request": asked, "response": {}})
            if not self.loses_key(sent):
                post_signed(sent.keys_url, sent.token, {"CallSid": sent.sid, "Digits": ending.key})
        if "StatusCallback" in sent.form and not self.loses_callback(sent):
            for each in [ending, Ending("sent")] if self.reorders_callbacks and not sent.is_call else [ending]:
                post_signed(sent.form["StatusCallback"], sent.token, sent.callback(each))

    def _blocking(self, sent: Sent) -> Ending | None:
        if sent.is_call:
            return None
        if sent.starts_at - sent.created_at > int(sent.form.get("ValidityPeriod", 36_000)):
            return Ending("failed", 30036)
        if self.registration not in ("VERIFIED", "TWILIO_APPROVED"):
            return Ending("undelivered", 30032 if re.match(r"\+18(\d)\1", self.number) else 30034)
        return Ending("undelivered", 30007) if self.filters_texts and "STOP" not in sent.form["Body"] else None

    def advance(self) -> None:
        with self._lock:
            now, waiting = self.clock(), [sent for sent in self.sent.values() if not sent.ending]
        for sent in waiting:
            if now >= sent.starts_at + self.call_seconds * sent.is_call:
                self.end(sent)

    def play(self) -> None:
        """Until `reset` or `stop`."""
        playing = self._playing

        def run() -> None:
            while playing is self._playing and not self.stopped.wait(0.05):
                self.advance()
            connections.close_all()

        if not playing.is_set():
            playing.set()
            threading.Thread(target=run, daemon=True).start()

    def text_from(self, number: str, body: str, url: str, account: str, token: str | None) -> HttpResponse:
        """A text to the account's number, which Twilio acts on and passes to `url`."""
        if body.strip().lower() in STOP_WORDS:
            self.blocked.add(number)
        elif body.strip().lower() in START_WORDS:
            self.blocked.discard(number)
        return post_signed(url, token, {"AccountSid": account, "To": self.number, "From": number, "Body": body})


def _page(records: list[dict[str, Any]]) -> Answer:
    return 200, {"meta": {"key": "records"}, "records": records}
