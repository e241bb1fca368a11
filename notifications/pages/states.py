"""A notice's or delivery's state as a word and a badge's tone."""

from typing import Any

from notifications.models import Delivery, Notice
from notifications.models.deliveries import LATE_AFTER
from registration.models import Program

_TONES = {
    Delivery.Status.SENT: "good",
    Delivery.Status.DELIVERED: "good",
    Delivery.Status.RETRYING: "warn",
    Delivery.Status.FAILED: "bad",
    Delivery.Status.NOT_SET_UP: "bad",
}


def delivery_tone(delivery: Delivery) -> str:
    return _TONES.get(Delivery.Status(delivery.status), "info")


def delivery_state(notice: Any, program: Program) -> tuple[str, str]:
    """Of a notice that `with_counts` has annotated."""
    if not notice.rank or notice.waiting_count:
        return "Waiting", "info"
    if not notice.delivery_count:
        return "No contact", "info" if notice.is_news else "warn"
    if program.is_sandbox:
        return "Sandbox", "info"
    if notice.troubled_count:
        return f"{notice.troubled_count} of {notice.delivery_count} not through", "bad"
    if not notice.last_sent_at:
        return "Not sent", "warn"
    is_late = not notice.is_news and notice.last_sent_at - notice.due_at > LATE_AFTER
    return ("Sent late", "warn") if is_late else ("Sent", "good")


def answer_state(notice: Notice) -> tuple[str, str]:
    if notice.is_opted_out:
        return "Opted out", "bad"
    word, tone = _recipients_answer(notice)
    if not notice.opted_out_count:
        return word, tone
    out = f"{notice.opted_out_count:,} opted out"
    return f"{word}, {out}" if word else out, "bad" if tone == "bad" else "warn"


def _recipients_answer(notice: Notice) -> tuple[str, str]:
    if notice.acknowledged_at:
        return "Acknowledged", "good"
    if notice.replaced_at:
        return "Replaced", "info"
    if notice.opted_out_at:
        return "", ""
    if notice.escalated_at:
        return "Escalated", "bad"
    return ("No answer", "warn") if notice.wants_answer else ("", "")
