"""Posting notifications to subscribers, through the guard that webhooks use. One is kept until it has been taken."""

from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from datetime import timedelta
from typing import NamedTuple

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet

from drp.common.clock import wall_now
from drp.common.encryption import UnreadableSecret
from drp.common.hours import DAY
from drp.common.refusals import Refusal
from drp.openadr.events import record_fetch
from drp.openadr.models import Callback, Event, Notification
from drp.openadr.rehearsals import note_fault
from drp.openadr.subscriptions import follow_subscriptions
from notifications.channels import signed_posts
from registration.models import Program

AT_ONCE = 16
# A post whose sender died is made again after this.
LEASE = timedelta(minutes=2)
LONGEST_WAIT_SECONDS = 120
GIVEN_UP_AFTER = DAY


class _Outcome(NamedTuple):
    fault: str = ""
    is_passing: bool = True
    wait_seconds: int = 0


def due_notifications() -> QuerySet[Notification]:
    earlier = Notification.unscoped.filter(callback=OuterRef("callback"), subject=OuterRef("subject"))
    is_first = ~Exists(earlier.filter(pk__lt=OuterRef("pk")))
    return Notification.unscoped.filter(is_first, next_attempt_at__lte=wall_now())


def notify_subscribers(program: Program) -> None:
    """Work until nothing is due. A callback has one post at a time, so a silent server takes one of the places."""
    posting: dict[Future[_Outcome], Notification] = {}
    with ThreadPoolExecutor(AT_ONCE) as pool:
        while True:
            followed = follow_subscriptions(program, AT_ONCE)
            while len(posting) < AT_ONCE and (row := _claim(program, [each.callback_id for each in posting.values()])):
                posting[pool.submit(_post, row)] = row
            if not posting and not followed:
                return
            for done in wait(posting, 0 if followed else 1, FIRST_COMPLETED).done:
                _record(posting.pop(done), done.result())


@transaction.atomic
def _claim(program: Program, busy: list[int]) -> Notification | None:
    """A rehearsal's go last, first attempts before repeats, and events before a client's own changes."""
    due = due_notifications().filter(program=program).exclude(callback__in=busy)
    is_test = Exists(Event.unscoped.filter(pk=OuterRef("event"), is_test=True))
    sorted_by = due.alias(is_test=is_test, is_event=Q(subject__startswith="EVENT"))
    ordered = sorted_by.order_by("is_test", "attempt_count", "-is_event", "pk")
    rows = ordered.select_related("program", "callback__subscription__client")
    if row := rows.select_for_update(skip_locked=True, of=["self"]).first():
        leased = {"attempt_count": F("attempt_count") + 1, "next_attempt_at": wall_now() + LEASE}
        Notification.unscoped.filter(pk=row.pk).update(**leased)
    return row


def _post(row: Notification) -> _Outcome:
    callback = row.callback
    if callback.subscription.client.revoked_at:
        return _Outcome("The client is revoked.", is_passing=False)
    if isinstance(callback.token, UnreadableSecret):
        return _Outcome("The bearer token cannot be read. Give it again.")
    headers = {"Authorization": f"Bearer {callback.token}"} if callback.token else {}
    try:
        reply = signed_posts.post_unsigned(callback.url, f"{row.program.slug}-openadr-{row.pk}", row.document, headers)
    except Refusal as refusal:
        return _Outcome(refusal.message, is_passing=False)
    except (signed_posts.NotSent, signed_posts.NoAnswer) as error:
        return _Outcome(str(error))
    if 200 <= reply.status < 300:
        return _Outcome()
    return _Outcome(f"HTTP {reply.status}", reply.status >= 500 or reply.status in (408, 425, 429), reply.wait_seconds)


@transaction.atomic
def _record(row: Notification, outcome: _Outcome) -> None:
    stored, now = Notification.unscoped.filter(pk=row.pk), wall_now()
    Callback.unscoped.filter(pk=row.callback_id).update(fault=outcome.fault[:300])
    if outcome.fault and row.notice_id:
        note_fault(row.callback.subscription.client, row.notice_id, f"Its callback failed. {outcome.fault}")
    if outcome.fault and outcome.is_passing and now - row.created_at < GIVEN_UP_AFTER:
        seconds = min(max(5 * 2**row.attempt_count, outcome.wait_seconds), LONGEST_WAIT_SECONDS)
        stored.update(next_attempt_at=now + timedelta(seconds=seconds))
        return
    stored.delete()
    if row.event_id and not outcome.fault:
        record_fetch(row.callback.subscription.client, [Event(pk=row.event_id, notice_id=row.notice_id)])
