"""A signed JSON post, for a machine."""

import json
from decimal import Decimal
from typing import Any

from drp.common.exact import plain
from drp.common.refusals import Refusal
from notifications.channels import signed_posts
from notifications.channels.news_posts import news_document
from notifications.channels.responses import CarrierResponse, Message
from notifications.models import DeliveryOutcome, NoticeSetup
from notifications.notices.content import Content, News
from notifications.notices.envelopes import Envelope
from notifications.notices.periods import Period, ordered_periods, periods_of

_WORTH_RETRYING = (408, 425, 429)


def missing(setup: NoticeSetup) -> str:
    return ""


def document(envelope: Envelope) -> dict[str, Any]:
    if isinstance(envelope.content, News):
        return news_document(envelope, envelope.content)
    content, hours = envelope.content, envelope.content.ordered_hours
    whole = (
        {"ordered_hours": hours, "ordered_periods": _bounds(ordered_periods(content, envelope.zone))} if hours else {}
    )
    return {
        "id": f"{envelope.program_slug}-{envelope.delivery_id}",
        "notice": envelope.notice_id,
        "program": envelope.program_slug,
        "kind": envelope.kind,
        "recipient": envelope.recipient,
        "due_at": envelope.due_at.isoformat(),
        "late": envelope.is_late,
        "repeat": envelope.is_repeat,
        "periods": _bounds(periods_of(content, envelope.zone)),
        **_facts(content),
        "acknowledge_url": envelope.link,
        **whole,
    }


def _bounds(periods: list[Period]) -> list[dict[str, str]]:
    return [{"start_at": start.isoformat(), "end_at": end.isoformat()} for start, end in periods]


def _facts(content: Content) -> dict[str, Any]:
    """Only an event that is one notice has the keys that say what it does, and kW beside MW."""
    left_out: dict[str, Any] = dict.fromkeys(("page", "start_at", "end_at", "in_kw", "same_end"), True)
    if not content.in_kw:
        of_lines = {"__all__": {"cancelled", "unchanged"}}
        left_out |= {"does": True, "zones": of_lines, "facilities": of_lines}
    facts = content.model_dump(mode="json", exclude=left_out, exclude_none=True)
    for line in (*facts["zones"], *facts["facilities"]) if content.in_kw else ():
        if "mw" in line:
            line["kw"] = f"{plain(Decimal(line['mw']) * 1000):f}"
    return facts


def compose(envelope: Envelope) -> Message:
    return Message(json.dumps(document(envelope), indent=2, ensure_ascii=False))


def send(envelope: Envelope) -> CarrierResponse:
    body = document(envelope)
    try:
        reply = signed_posts.post(envelope.address, envelope.secret, body["id"], body)
    except Refusal as refusal:
        return CarrierResponse(DeliveryOutcome.PERMANENT, refusal.message)
    except signed_posts.NotSent as error:
        return CarrierResponse(DeliveryOutcome.PASSING, str(error))
    except signed_posts.NoAnswer as error:
        return CarrierResponse(DeliveryOutcome.UNKNOWN, str(error))
    if 200 <= reply.status < 300:
        return CarrierResponse(DeliveryOutcome.DELIVERED, f"HTTP {reply.status}")
    is_passing = reply.status >= 500 or reply.status in _WORTH_RETRYING
    return CarrierResponse(
        DeliveryOutcome.PASSING if is_passing else DeliveryOutcome.PERMANENT, f"HTTP {reply.status}", reply.wait_seconds
    )
