"""Writing down what a carrier said, at once or by a later callback, and what follows from it."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Exists, F, OuterRef

from notifications.channels.responses import CarrierResponse
from notifications.delivery.contact_flags import ContactFlag
from notifications.models import Attempt, Delivery, DeliveryOutcome, Notice
from notifications.notices.wording import one_line

LONGEST_PAUSE_SECONDS = 300
# A carrier that took a message and then failed may have rung the phone each time, so it is tried less.
MOST_FAILED_HANDOFFS = 3
_REDIAL_SECONDS = 60
_FINAL = (DeliveryOutcome.DELIVERED, DeliveryOutcome.PASSING, DeliveryOutcome.PERMANENT)
_CHANGING = ["status", "answer", "next_attempt_at", "may_have_arrived", "sent_at", "delivered_at"]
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
        for report in reports:
            delivery, attempt = deliveries[report.delivery_id], attempts[report.delivery_id, report.attempt]
            if _note(attempt, report):
                _follow(delivery, report, delivery.expires_at)
        # An upsert writes many rows in a fraction of the time that bulk_update takes.
        Attempt.unscoped.bulk_create(
            attempts.values(),
            update_conflicts=True,
            unique_fields=["id"],
            update_fields=["outcome", "answer", "finished_at"],
        )
        Delivery.unscoped.bulk_create(
            deliveries.values(), update_conflicts=True, unique_fields=["id"], update_fields=_CHANGING
        )
    flags = {}
    for report in reports:
        delivery = deliveries[report.delivery_id]
        if delivery.status == Status.FAILED:
            _hurry_escalation(delivery, report.at)
            if delivery.contact_id and report.answer.outcome == DeliveryOutcome.PERMANENT:
                flags[delivery.contact_id] = ContactFlag(delivery.address, report.at, delivery.answer)
        elif delivery.contact_id and delivery.status in (Status.SENT, Status.DELIVERED):
            flags[delivery.contact_id] = ContactFlag(delivery.address)
    return RecordedReports(list(deliveries), flags)


def _note(attempt: Attempt, report: CarrierReport) -> bool:
    """Whether the report says more than is known of the attempt."""
    outcome = report.answer.outcome
    attempt.finished_at = attempt.finished_at or report.at
    if attempt.outcome in _FINAL or (attempt.outcome == DeliveryOutcome.SENT and outcome not in _FINAL):
        return False
    attempt.outcome, attempt.answer = outcome, one_line(report.answer.text)
    return True


def _follow(delivery: Delivery, report: CarrierReport, expires_at: datetime | None) -> None:
    outcome = report.answer.outcome
    if delivery.status == Status.DELIVERED:
        return
    if outcome in (DeliveryOutcome.SENT, DeliveryOutcome.DELIVERED):
        delivery.status, delivery.next_attempt_at = Status(outcome.value), None
        delivery.answer = one_line(report.answer.text)
        delivery.sent_at = delivery.sent_at or report.at
        delivery.delivered_at = report.at if outcome == DeliveryOutcome.DELIVERED else None
    elif report.attempt == delivery.attempt_count:
        delivery.answer = one_line(report.answer.text)
        delivery.may_have_arrived |= outcome == DeliveryOutcome.UNKNOWN
        delivery.next_attempt_at = _retry_time(delivery, report, expires_at)
        delivery.status = Status.RETRYING if delivery.next_attempt_at else Status.FAILED


def _retry_time(delivery: Delivery, report: CarrierReport, expires_at: datetime | None) -> datetime | None:
    if report.answer.outcome == DeliveryOutcome.PERMANENT or (expires_at and report.at >= expires_at):
        return None
    if report.is_callback:
        return report.at + timedelta(seconds=_REDIAL_SECONDS) if report.attempt < MOST_FAILED_HANDOFFS else None
    asked = timedelta(seconds=min(report.answer.wait_seconds, LONGEST_PAUSE_SECONDS))
    return report.at + max(backoff(delivery.attempt_count), asked)


@transaction.atomic
def _hurry_escalation(delivery: Delivery, now: datetime) -> None:
    """Escalate at once a notice whose deliveries have all failed, since nobody can acknowledge it."""
    own = Delivery.unscoped.filter(notice=OuterRef("pk"), contact__facility=None)
    hopeful = own.exclude(status__in=(Status.FAILED, Status.WITHDRAWN))
    unheard = Notice.unscoped.filter(~Exists(hopeful), pk=delivery.notice_id, next_step_at__gt=now)
    # One that another transaction holds is being answered or replaced, or else escalates at its usual time.
    free = unheard.select_for_update(skip_locked=True, no_key=True)
    Notice.unscoped.filter(pk__in=free.values("pk")).update(next_step_at=now)
