"""Calling a rehearsal off at the webhooks that were posted it as a curtailment."""

from collections import defaultdict
from datetime import datetime

from django.db.models import QuerySet

from notifications.delivery.routing import LAST_RANK, new_delivery
from notifications.models import Contact, Delivery, Notice, Rehearsal
from notifications.notices.issuing import issue_notices
from notifications.notices.kinds import Kind
from registration.locking import locked


def call_off(rehearsal: Rehearsal, among: QuerySet[Contact], at: datetime, key: str) -> None:
    """Post the cancellation to those that have opted in, if `at` is sooner than the end that they were given."""
    program, hooks = rehearsal.program, defaultdict(list)
    posted = Delivery.unscoped.filter(notice__rehearsal=rehearsal, attempt_count__gt=0).values("contact")
    for contact in among.filter(pk__in=posted, takes_rehearsals=True, removed_at=None).defer("secret"):
        hooks[contact.participant_id].append(contact)
    contents = {
        notice.recipient: content.model_copy(update={"cancelled": True, "does": content.does and "cancel"})
        for notice in rehearsal.notices.filter(recipient__in=hooks).select_related("recipient")
        if (content := notice.content).end_at and content.end_at > at
    }
    with locked(program) as now:
        notices = issue_notices(program, Kind.TEST, f"rehearsal {rehearsal.pk} {key}", now, contents)
        Notice.unscoped.filter(pk__in=[notice.pk for notice in notices]).update(rank=LAST_RANK, next_step_at=None)
        Delivery.unscoped.bulk_create(
            (new_delivery(program, each, contact, now) for each in notices for contact in hooks[each.recipient_id]),
            batch_size=1000,
        )


def leave_rehearsals(contact: Contact) -> None:
    """Call it under the program's lock, just before the webhook's opting out is stored."""
    program = contact.program
    for rehearsal in Rehearsal.of(program).filter(status=Rehearsal.Status.RUNNING):
        call_off(rehearsal, Contact.unscoped.filter(pk=contact.pk), program.now(), f"left {program.sequence}")
