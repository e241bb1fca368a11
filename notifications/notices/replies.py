"""A reply to one of our texts."""

import re
from collections.abc import Collection

from django.db.models import QuerySet

from drp.common.clock import wall_now
from drp.common.hours import DAY
from notifications.models import Channel, Delivery
from notifications.notices.acknowledgements import NO_LONGER_A_CONTACT, REPLACED, acknowledge_delivery
from notifications.notices.kinds import Kind
from notifications.notices.wording import TEST_MARK

REPLY_WITHIN = 2 * DAY
_AGREES = re.compile(r"\W*(?:ok|okay|yes|y|ack|acknowledged?|confirm(?:ed)?|1(?!\d))\W*(\d{1,15})?\W*", re.IGNORECASE)
_HANDED_OFF = (Delivery.Status.SENT, Delivery.Status.DELIVERED)


def take_reply(program_ids: Collection[int], number: str, body: str) -> str:
    """Acknowledge the notice that a reply names, or else the latest texted to the number. Returns what to text back."""
    texted = Delivery.unscoped.filter(
        program__in=program_ids,
        channel=Channel.TEXT,
        address=number,
        attempt_count__gt=0,
        due_at__gt=wall_now() - REPLY_WITHIN,
        notice__kind__in=(Kind.CURTAILMENT, Kind.TEST),
    ).order_by("-pk")
    texted = texted.select_related("contact", "notice").defer("notice__facts")
    latest = texted.first()
    if latest is None:
        return ""
    if latest.is_revoked and all(delivery.is_revoked for delivery in texted):
        return NO_LONGER_A_CONTACT
    agrees = _AGREES.fullmatch(body[:100])
    deliveries = list(texted.filter(notice=int(agrees[1] or latest.notice_id))) if agrees else []
    if not deliveries:
        return f"Nothing was acknowledged. To acknowledge the latest notice, reply OK {latest.notice_id}"
    notice = deliveries[0].notice
    if agrees and not agrees[1] and (real := _real_beside_test(texted, latest)):
        return (
            f"Nothing was acknowledged, since you have both a test and a real notice. Notice {real} is real: "
            f"to acknowledge it, reply OK {real}"
        )
    if agrees and not agrees[1] and not any(delivery.status in _HANDED_OFF for delivery in deliveries):
        # The reply may be to an earlier text, and would stop the escalation of one that nobody has read.
        return (
            f"Nothing was acknowledged, since the text of notice {notice.pk} may not have reached you. "
            "Reply OK and the number in the text that you have."
        )
    acknowledged = [acknowledge_delivery(delivery, "reply") for delivery in deliveries]
    if not any(acknowledged):
        return NO_LONGER_A_CONTACT
    test = f"{TEST_MARK}: " if notice.rehearsal_id else ""
    return f"{test}Thank you. Notice {notice.pk} is acknowledged." + (f" {REPLACED}" if notice.replaced_at else "")


def _real_beside_test(texted: QuerySet[Delivery], latest: Delivery) -> int | None:
    """The id of an unanswered curtailment, if a bare reply could be meant either for it or for a rehearsal."""
    waiting = texted.filter(acknowledged_at=None, notice__expires_at__gt=wall_now(), notice__replaced_at=None)
    if not (latest.notice.rehearsal_id or waiting.filter(notice__rehearsal__isnull=False).exists()):
        return None
    return waiting.filter(notice__kind=Kind.CURTAILMENT).values_list("notice", flat=True).first()
