"""Handing due deliveries to their carriers.

One thread talks to the database, and each send has a thread of its own. A lane (one program's use of one carrier) has
a fixed number of sends in flight, so a carrier that hangs fills its own lane and no other. It waits for no lock,
since meanwhile its leases would run out and another dispatcher would send the same messages.
"""

import logging
import math
import threading
import time
from collections import Counter
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field
from datetime import timedelta

from django.db import InterfaceError, OperationalError, connection

from drp.common.clock import wall_now
from notifications.channels import email, transport
from notifications.channels.responses import CarrierResponse
from notifications.delivery import carrier_reports, leases, pace, queue
from notifications.delivery.carrier_reports import CarrierReport
from notifications.delivery.contact_flags import ContactFlag, write_flags
from notifications.delivery.problems import MAIL_CHANNELS
from notifications.models import DeliveryOutcome
from notifications.notices.envelopes import Envelope

logger = logging.getLogger(__name__)
# A socket's timeout does not end a carrier that keeps sending a byte at a time.
LONGEST_SEND_SECONDS = 60
_RENEW_SECONDS = 3
_SWEEP_SECONDS = 1
# A claim can come away empty because another dispatcher was claiming the same deliveries.
_MOST_MISSES = 3
stopping = threading.Event()


@dataclass
class _Send:
    lane: leases.Lane
    envelope: Envelope
    started: float = field(default_factory=time.monotonic)
    result: Future[CarrierReport] = field(default_factory=Future)

    def run(self) -> None:
        if (early := self.envelope.sent_at - wall_now()) > timedelta():
            time.sleep(min(early, pace.AHEAD).total_seconds())
        try:
            answer = transport(self.envelope.channel).send(self.envelope)
        except Exception as error:
            logger.exception("Delivery %s failed unexpectedly", self.envelope.delivery_id)
            answer = CarrierResponse(
                DeliveryOutcome.UNKNOWN, f"An unexpected {type(error).__name__}; the worker's log has more."
            )
        self.result.set_result(self._report(answer))

    def report(self) -> CarrierReport | None:
        if self.result.done():
            return self.result.result()
        is_mail = self.envelope.channel in MAIL_CHANNELS
        longest = LONGEST_SEND_SECONDS + is_mail * email.MESSAGE_TIMEOUT_SECONDS
        if time.monotonic() - self.started > longest:
            text = f"No answer in {longest} seconds."
            return self._report(CarrierResponse(DeliveryOutcome.UNKNOWN, text, uses_try=is_mail))
        return None

    def _report(self, answer: CarrierResponse) -> CarrierReport:
        return CarrierReport(self.envelope.delivery_id, self.envelope.attempt, answer, wall_now())


def dispatch() -> None:
    """Send until nothing is in flight, due or about to have its turn. Any number of processes may do so at once."""
    sends: dict[int, _Send] = {}
    flags: dict[int, ContactFlag] = {}
    renewed, swept, misses = time.monotonic(), -math.inf, 0
    while True:
        lingers = False
        try:
            flags |= _collect(sends)
            if sends and time.monotonic() - renewed > _RENEW_SECONDS:
                leases.renew(sends)
                renewed = time.monotonic()
            if time.monotonic() - swept > _SWEEP_SECONDS:
                queue.drop_stale()
                swept = time.monotonic()
            if not stopping.is_set():
                _launch(sends)
                misses = 0 if sends else misses + 1
                lingers = (
                    not sends and queue.due_deliveries().exists() and (misses < _MOST_MISSES or pace.is_turn_near())
                )
            flags = write_flags(flags, waits=False)
        except (OperationalError, InterfaceError) as error:
            # Answers are kept until the database is back, since one that is dropped means a repeat.
            logger.warning("The database is out of reach, with %s sends in hand: %s", len(sends), error)
            connection.close()
            time.sleep(0.5)
        if not sends and not lingers and (not flags or stopping.is_set()):
            return
        _pause([send.result for send in sends.values()], is_idle=misses >= _MOST_MISSES)


def _pause(results: list[Future[CarrierReport]], *, is_idle: bool) -> None:
    if all(result.done() for result in results):
        # What is left may be waiting for a lock, or for its turn.
        time.sleep(0.2 if is_idle else 0.02)
        return
    wait(results, timeout=0.2, return_when=FIRST_COMPLETED)
    # A moment more, so that answers are written many at a time.
    wait(results, timeout=0.05)


def _collect(sends: dict[int, _Send]) -> dict[int, ContactFlag]:
    recorded = carrier_reports.record([report for send in sends.values() if (report := send.report())], waits=False)
    for delivery_id in recorded.delivery_ids:
        del sends[delivery_id]
    return recorded.flags


def _launch(sends: dict[int, _Send]) -> None:
    for lane, envelope in leases.claim(Counter(send.lane for send in sends.values()), sends):
        send = sends[envelope.delivery_id] = _Send(lane, envelope)
        threading.Thread(target=send.run, daemon=True).start()
