"""Acknowledging a notice: on its page, through the API, or from the message itself."""

from datetime import datetime

from django.db.models import Count, Q, QuerySet

from drp.common.refusals import Refusal
from notifications.models import Delivery, Notice
from notifications.models.notices import ACKNOWLEDGED, UNANSWERED
from notifications.notices.kinds import Kind
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.roles import Role

REPLACED = "A later notice has replaced it, and needs an answer of its own."
NO_LONGER_A_CONTACT = "Nothing was acknowledged: this number is no longer a contact for these notices."


def count_answers(notices: QuerySet[Notice]) -> dict[str, int]:
    """How many are `sent`, `acknowledged`, `opted_out` of for any facility, and `silent`."""
    return notices.aggregate(
        sent=Count("pk"),
        acknowledged=Count("pk", filter=ACKNOWLEDGED),
        opted_out=Count("pk", filter=Q(opted_out_count__gt=0)),
        silent=Count("pk", filter=UNANSWERED),
    )


def obstacle(actor: Actor, notice: Notice) -> str:
    """Why the actor may not acknowledge the notice on its page or through the API, if it may not."""
    # The operator may have passed a curtailment on by other means.
    stands_in = actor.role == Role.OPERATOR and notice.kind == Kind.CURTAILMENT
    may_answer = actor.may_write and (actor.participant == notice.recipient or stands_in)
    if notice.program_id != actor.program.pk or not may_answer:
        return "Only a notice's recipient may acknowledge it, and not with read-only access."
    if notice.is_news:
        return "News needs no answer."
    if notice.routed_as == Kind.TEST and notice.deliveries.exclude(status=Delivery.Status.NOT_SET_UP).exists():
        return "A test shows that messages arrive, so answer it from one: by its link, a key press or a reply."
    return ""


def acknowledge(actor: Actor, notice: Notice) -> Notice:
    """From a page or the API. The first acknowledgement stands, and another changes nothing."""
    if reason := obstacle(actor, notice):
        raise Refusal("not-permitted", reason)
    name = actor.user.username if actor.user else str(actor.participant or notice.recipient)
    if actor.participant and actor.participant != notice.recipient:
        name += ", for the recipient"
    with locked(actor.program) as now:
        _mark(actor, notice, name, now)
    notice.refresh_from_db(fields=["acknowledged_at", "acknowledged_by", "acknowledged_via", "next_step_at"])
    return notice


def acknowledge_delivery(delivery: Delivery, via: str) -> bool:
    """Acknowledge by a message's link, key press or reply. False if its address is no longer a contact.

    A site answers only for itself, so its aggregator still owes an answer, unless the notice is the site's own test.
    """
    notice = delivery.notice
    actor = Actor(delivery.program, notice.recipient, via)
    with locked(actor.program) as now:
        stored = Delivery.unscoped.select_related("contact", "notice__recipient").defer("notice__facts")
        current = stored.filter(token=delivery.token).first()
        if current is None or current.is_revoked:
            return False
        if not Delivery.unscoped.filter(pk=delivery.pk, acknowledged_at=None).update(acknowledged_at=now):
            return True
        delivery.acknowledged_at = now
        unsent = Delivery.unscoped.filter(pk=delivery.pk, next_attempt_at__isnull=False)
        unsent.update(status=Delivery.Status.DELIVERED, delivered_at=now, next_attempt_at=None)
        if not delivery.site_id or notice.routed_as == Kind.TEST:
            _mark(actor, notice, delivery.name, now)
        else:
            audit.record(actor, "acknowledge-for-site", notice, after={"by": delivery.name})
    return True


def _mark(actor: Actor, notice: Notice, name: str, now: datetime) -> None:
    unanswered = Notice.unscoped.filter(pk=notice.pk, acknowledged_at=None)
    if unanswered.update(acknowledged_at=now, acknowledged_by=name[:200], acknowledged_via=actor.via):
        # One that has not gone to its first contacts yet still does: sites must hear of it.
        Notice.unscoped.filter(pk=notice.pk, rank__gt=0).update(next_step_at=None)
        audit.record(actor, "acknowledge-notice", notice, after={"by": name})
