"""The drill's carriers on loopback: a real SMTP server, and stand-ins for Twilio and for a webhook's server."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from drp.drill.phones import Sent
from drp.drill.smtp import MailStandIn
from drp.drill.twilio import TwilioStandIn, error
from drp.drill.web import Answer, Request, WebServer


class Carriers(WebServer):
    """Notes when each address was handed a message, and is itself the webhooks' server.

    A fault is made by `hold_after`, by replacing `twilio_status`, or on `twilio` and `mail`.
    """

    def __init__(self) -> None:
        super().__init__()
        self._lock = threading.Lock()
        self.twilio, self.mail = TwilioStandIn(), MailStandIn()
        self.smtp_url, self.http_url = self.mail.url, self.url
        self.reset()

    def reset(self) -> None:
        self.arrivals: dict[str, list[float]] = defaultdict(list)
        self.twilio_status: Callable[[], int] = lambda: 201
        self.twilio_hangs_until = 0.0
        # Past this many arrivals, messages are taken and their senders are kept waiting.
        self.hold_after: int | None = None
        self.twilio.reset()
        self.mail.reset()
        self.twilio.refusal, self.twilio.on_taken = self._refuse_at_twilio, self._take_from_twilio
        self.mail.is_holding, self.mail.on_taken = lambda: self.is_holding, self._take_mail

    @property
    def is_holding(self) -> bool:
        return self.hold_after is not None and len(self.arrivals) > self.hold_after

    def take(self, address: str) -> None:
        with self._lock:
            self.arrivals[address].append(time.time())

    def taken(self) -> dict[str, list[float]]:
        with self._lock:
            return {address: list(times) for address, times in self.arrivals.items()}

    def answer(self, request: Request) -> Answer:
        self.take(self.url + request.path)
        while self.is_holding:
            time.sleep(0.05)
        return 200, {}

    def _take_mail(self, envelope: Any) -> None:
        for address in envelope.rcpt_tos:
            self.take(address)

    def _refuse_at_twilio(self, request: Request) -> Answer | None:
        status = self.twilio_status()
        return error(status, 20000 + status, "The drill refuses it.") if status >= 400 else None

    def _take_from_twilio(self, sent: Sent) -> None:
        self.take(sent.form["To"])
        while self.is_holding or time.time() < self.twilio_hangs_until:
            time.sleep(0.05)


@contextmanager
def running_carriers() -> Iterator[Carriers]:
    with Carriers() as carriers, carriers.twilio:
        carriers.mail.start()
        try:
            yield carriers
        finally:
            carriers.reset()
            carriers.mail.stop()
