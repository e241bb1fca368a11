"""Writing down what a carrier said, at once or by a later callback, and what follows from it."""

import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Exists, F, OuterRef

from drp.common.prepared import update
from notifications.channels.responses import CarrierResponse
from notifications.delivery.contact_flags import ContactFlag
from notifications.models import Attempt, Channel, Delivery, DeliveryOutcome, Notice
from notifications.notices.wording import one_line

LONGEST_PAUSE_SECONDS = 300
# Attempts that failed, yet may each have rung the phone or printed a fax. One that was turned away is not a try.
MOST_TRIES = 3
_REDIAL_SECONDS = 60
_FINAL = (DeliveryOutcome.DELIVERED, DeliveryOutcome.PASSING, DeliveryOutcome.PERMANENT)
_CHANGING = ["status", "answer", "next_attempt_at", "may_have_arrived", "sent_at", "delivered_at", "fault", "fault_at"]
Status = Delivery.Status


@dataclass(frozen=True)
class CarrierReport:
    delivery_id: int
    attempt: int
    answer: CarrierResponse
    at: datetime
    is_callback: bool = False


@dataclass(frozen=True)
class RecordedReports:
    """The deliveries that were written, and the flags that follow for their contacts, which the caller stores."""

    delivery_ids: list[int]
    flags: dict[int, ContactFlag]


def backoff(attempts: int) -> timedelta:
    """2, 4, 8 seconds and so on, spread a little so that a crowd does not come back at once."""
    return timedelta(seconds=min(2 ** min(attempts, 16), LONGEST_PAUSE_SECONDS) * random.uniform(0.8, 1))


def record(reports: Sequence[CarrierReport], *, waits: bool = True) -> RecordedReports:
    """Reports may come twice or out of order: an attempt never goes back from a final outcome.

    Unless it `waits`, it leaves out a delivery that another transaction holds.
    """
    if not reports:
        return RecordedReports([], {})
    with transaction.atomic():
        rows = Delivery.unscoped.filter(pk__in=[report.delivery_id for report in reports]).order_by("pk")
        rows = rows.annotate(expires_at=F("notice__expires_at"))
        rows = rows.select_for_update(of=["self"], no_key=True, skip_locked=not waits)
        deliveries = {delivery.pk: delivery for delivery in rows}
        reports = [report for report in reports if report.delivery_id in deliveries]
        attempts = {(each.delivery_id, each.number): each for each in Attempt.unscoped.filter(delivery__in=deliveries)}
        news, tried = [], Counter(each.delivery_id for each in attempts.values() if each.used_try)
        for report in reports:
            delivery, attempt = deliveries[report.delivery_id], attempts[report.delivery_id, report.attempt]
            if _note(attempt, noted := _knowing_key_press(delivery, attempt, report)):
                tried[delivery.pk] += attempt.used_try
                _follow(delivery, noted, delivery.expires_at, tried[delivery.pk])
                news.append(noted)
        update(attempts.values(), ["outcome", "answer", "finished_at", "sid", "ask_at", "used_try"])
        update(deliveries.values(), _CHANGING)
    flags = {}
    for report in news:
        delivery, outcome = deliveries[report.delivery_id], report.answer.outcome
        if delivery.status == Status.FAILED or report.answer.is_own_fault:
            _hurry_escalation(delivery, report.at)
        if delivery.contact_id and delivery.status == Status.FAILED and outcome == DeliveryOutcome.PERMANENT:
            flags[delivery.contact_id] = ContactFlag(delivery.address, report.at, delivery.answer)
        elif delivery.contact_id and outcome in (DeliveryOutcome.SENT, DeliveryOutcome.DELIVERED):
            flags[delivery.contact_id] = ContactFlag(delivery.address, attempts[delivery.pk, report.attempt].started_at)
    return RecordedReports(list(deliveries), flags)


def _knowing_key_press(delivery: Delivery, attempt: Attempt, report: CarrierReport) -> CarrierReport:
    """A call in which 1 was pressed was heard, however short it was and whatever Twilio took it for."""
    was_pressed = delivery.channel == Channel.CALL and delivery.acknowledged_at and not delivery.delivered_at
    if not (report.is_callback and was_pressed and attempt.number == delivery.attempt_count):
        return report
    text = f"The call was acknowledged ({report.answer.sid})."
    return replace(report, answer=CarrierResponse(DeliveryOutcome.DELIVERED, text, sid=report.answer.sid))


def _note(attempt: Attempt, report: CarrierReport) -> bool:
    """Whether the report says more than is known of the attempt."""
    answer = report.answer
    attempt.finished_at, attempt.sid = attempt.finished_at or report.at, attempt.sid or answer.sid
    if attempt.outcome in _FINAL or (attempt.outcome == DeliveryOutcome.SENT and answer.outcome not in _FINAL):
        return False
    attempt.outcome, attempt.answer, attempt.used_try = answer.outcome, one_line(answer.text), answer.uses_try
    attempt.ask_at = report.at + timedelta(seconds=answer.ask_seconds) if answer.ask_seconds and attempt.sid else None
    return True


def _follow(delivery: Delivery, report: CarrierReport, expires_at: datetime | None, tries: int) -> None:
    outcome, text = report.answer.outcome, one_line(report.answer.text)
    if delivery.status == Status.DELIVERED:
        return
    if report.answer.is_own_fault:
        delivery.fault, delivery.fault_at = text, report.at
    elif report.is_callback or (outcome == DeliveryOutcome.SENT and delivery.channel != Channel.TEXT):
        # That Twilio takes a text proves nothing, since carriers block it afterwards.
        delivery.fault, delivery.fault_at = "", None
    if outcome in (DeliveryOutcome.SENT, DeliveryOutcome.DELIVERED):
        delivery.status, delivery.next_attempt_at, delivery.answer = Status(outcome.value), None, text
        delivery.sent_at = delivery.sent_at or report.at
        delivery.delivered_at = report.at if outcome == DeliveryOutcome.DELIVERED else None
    elif report.attempt == delivery.attempt_count:
        delivery.answer = text
        delivery.may_have_arrived |= outcome == DeliveryOutcome.UNKNOWN
        is_spent = report.answer.uses_try and tries >= MOST_TRIES
        delivery.next_attempt_at = None if is_spent else _retry_time(delivery, report, expires_at)
        delivery.status = Status.RETRYING if delivery.next_attempt_at else Status.FAILED


def _retry_time(delivery: Delivery, report: CarrierReport, expires_at: datetime | None) -> datetime | None:
    if report.answer.outcome == DeliveryOutcome.PERMANENT or (expires_at and report.at >= expires_at):
        return None
    pause = timedelta(seconds=_REDIAL_SECONDS) if report.is_callback else backoff(delivery.attempt_count)
    return report.at + max(pause, timedelta(seconds=min(report.answer.wait_seconds, LONGEST_PAUSE_SECONDS)))


@transaction.atomic
def _hurry_escalation(delivery: Delivery, now: datetime) -> None:
    """Escalate at once a notice that nobody can acknowledge: its deliveries have all failed, or met our own fault."""
    own = Delivery.unscoped.filter(notice=OuterRef("pk"), contact__facility=None)
    hopeful = own.exclude(status__in=(Status.FAILED, Status.WITHDRAWN)).filter(fault_at=None)
    unheard = Notice.unscoped.filter(~Exists(hopeful), pk=delivery.notice_id, next_step_at__gt=now)
    # One that another transaction holds is being answered or replaced, or else escalates at its usual time.
    free = unheard.select_for_update(skip_locked=True, no_key=True)
    Notice.unscoped.filter(pk__in=free.values("pk")).update(next_step_at=now)
