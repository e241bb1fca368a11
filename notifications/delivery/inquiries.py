"""Asking Twilio about a text or call whose callback has not come, and about a key press that may have been lost."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet

from drp.common.clock import wall_now
from drp.common.hours import DAY, HOUR
from notifications.channels import transport
from notifications.channels.responses import CarrierResponse, NotKnown
from notifications.delivery import carrier_reports
from notifications.delivery.contact_flags import write_flags
from notifications.models import Attempt, Channel, Delivery, DeliveryOutcome, NoticeSetup
from notifications.notices.acknowledgements import acknowledge_delivery
from registration.models import Program

# Few at once, since they share the account's limit of requests with the notices themselves.
_BATCH, _AT_ONCE = 40, 4
_SHORTEST_PAUSE, _LONGEST_PAUSE = timedelta(seconds=15), timedelta(minutes=5)


def due_inquiries() -> QuerySet[Attempt]:
    return Attempt.unscoped.filter(ask_at__lte=wall_now())


def inquire(program: Program) -> None:
    """Until none is due. Any number of processes may do so at once."""
    setup = NoticeSetup.current(program)
    while attempts := _claim(program):
        with ThreadPoolExecutor(_AT_ONCE) as pool:
            findings = list(zip(attempts, pool.map(lambda each: _ask(setup, each), attempts), strict=True))
        now = wall_now()
        reports = [
            carrier_reports.CarrierReport(attempt.delivery_id, attempt.number, found, now, is_callback=True)
            for attempt, found in findings
            if isinstance(found, CarrierResponse)
        ]
        flags = carrier_reports.record(reports).flags
        for attempt, found in findings:
            if found is True and acknowledge_delivery(attempt.delivery, "key press"):
                heard = Delivery.unscoped.filter(pk=attempt.delivery_id, delivered_at=None)
                heard.update(status=Delivery.Status.DELIVERED, delivered_at=attempt.finished_at, next_attempt_at=None)
        settled = [attempt.pk for attempt, found in findings if isinstance(found, bool)]
        Attempt.unscoped.filter(pk__in=settled).update(ask_at=None)
        write_flags(flags)


@transaction.atomic
def _claim(program: Program) -> list[Attempt]:
    """Each is given its next time first, so it is asked about again if this inquiry fails or dies."""
    due = due_inquiries().filter(program=program).select_for_update(skip_locked=True, of=["self"], no_key=True)
    attempts = list(due.select_related("delivery__notice").defer("delivery__notice__facts").order_by("ask_at")[:_BATCH])
    now = wall_now()
    for attempt in attempts:
        attempt.ask_at = _next_time(attempt, now)
    Attempt.unscoped.bulk_update(attempts, ["ask_at"])
    return attempts


def _next_time(attempt: Attempt, now: datetime) -> datetime | None:
    """A call can wait in Twilio's queue for a day. Some carriers never say what became of a text."""
    age = now - attempt.started_at
    if age > (DAY if attempt.delivery.channel == Channel.CALL else HOUR):
        return None
    return now + min(max(age / 4, _SHORTEST_PAUSE), _LONGEST_PAUSE)


def _ask(setup: NoticeSetup, attempt: Attempt) -> CarrierResponse | bool | None:
    """How it ended or, if that is known, whether a key press was lost. None if it is still to be found out."""
    # Loaded on first use, as the channels are.
    from notifications.channels import call, twilio

    delivery = attempt.delivery
    if transport(delivery.channel).missing(setup):
        return False
    with suppress(NotKnown):
        if attempt.outcome == DeliveryOutcome.SENT:
            return twilio.ending_of(setup, attempt.sid)
        is_awaited = delivery.notice.wants_answer and not delivery.acknowledged_at
        return is_awaited and call.was_acknowledged(setup, attempt.sid, delivery.token)
    return None
