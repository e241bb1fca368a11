"""A reply to one of our texts."""

import re
from collections.abc import Collection

from drp.common.clock import wall_now
from drp.common.hours import DAY
from notifications.acknowledgements import acknowledge_delivery
from notifications.kinds import Kind
from notifications.models import Channel, Delivery

REPLY_WITHIN = 2 * DAY
_AGREES = re.compile(r"\W*(?:ok|okay|yes|y|ack|acknowledged?|confirm(?:ed)?|1(?!\d))\W*(\d{1,15})?\W*", re.IGNORECASE)
# Twilio answers these by itself.
_CARRIER_WORDS = {"stop", "stopall", "unsubscribe", "cancel", "end", "quit", "start", "unstop", "help", "info"}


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
    latest = texted.first()
    if latest is None or body.strip().lower() in _CARRIER_WORDS:
        return ""
    agrees = _AGREES.fullmatch(body[:100])
    deliveries = list(texted.filter(notice=int(agrees[1] or latest.notice_id))) if agrees else []
    if not deliveries:
        return f"Nothing was acknowledged. To acknowledge the latest notice, reply OK {latest.notice_id}"
    for delivery in deliveries:
        acknowledge_delivery(delivery, "reply")
    return f"Thank you. Notice {deliveries[0].notice_id} is acknowledged."
