"""Catching up a sandbox whose clock has skipped ahead, as a replay's and the demo's do."""

from datetime import timedelta

from django.db.models import F
from django.db.models.functions import Least

from drp.common.refusals import Refusal
from notifications.delivery.routing import LAST_RANK, contacts_by_recipient, new_delivery, next_contacts
from notifications.models import Delivery, Notice
from notifications.models.notices import UNANSWERED
from notifications.notices.kinds import Kind
from registration.locking import locked
from registration.models import Program

ANSWERED_AFTER = timedelta(minutes=2)


def close_history(program: Program) -> None:
    """Give each notice that is due and not yet routed its messages, on time, and answer each such curtailment."""
    if not program.is_sandbox:
        raise Refusal("not-permitted", "Only a sandbox's notices can be taken as answered.")
    with locked(program) as now:
        unrouted = Notice.of(program).filter(rank=0, next_step_at__lte=now)
        notices = list(unrouted.select_related("recipient"))
        contacts = contacts_by_recipient(program, notices)
        deliveries = (
            new_delivery(program, notice, contact, notice.due_at)
            for notice in notices
            for contact in next_contacts(notice, contacts[notice.recipient_id])[0]
        )
        Delivery.unscoped.bulk_create(deliveries, batch_size=1000, ignore_conflicts=True)
        unrouted.filter(UNANSWERED, kind=Kind.CURTAILMENT).update(
            acknowledged_at=Least(F("due_at") + ANSWERED_AFTER, now),
            acknowledged_by="the sandbox",
            acknowledged_via="made-up history",
        )
        unrouted.update(rank=LAST_RANK, next_step_at=None)
