"""A signed JSON post, for a machine."""

import json
from dataclasses import replace
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

from drp.common.exact import plain
from drp.common.hours import HOUR, hour_starts
from drp.common.refusals import Refusal
from notifications.channels import signed_posts
from notifications.channels.news_posts import news_document
from notifications.channels.responses import CarrierResponse, Message
from notifications.models import DeliveryOutcome, NoticeSetup
from notifications.notices.content import Content, News
from notifications.notices.envelopes import Envelope
from notifications.notices.kinds import Kind
from notifications.notices.periods import Period, ordered_periods, periods_of
from notifications.notices.wording import ONLY_A_TEST, marked

_WORTH_RETRYING = (408, 425, 429)


def missing(setup: NoticeSetup) -> str:
    return ""


def document(envelope: Envelope) -> dict[str, Any]:
    """A server that has not opted in may know no mark, so it is told of a rehearsal with no time and no facility."""
    if isinstance(envelope.content, News):
        return news_document(envelope, envelope.content)
    content = envelope.content
    if not content.rehearsal:
        return _document(envelope)
    # A cancellation goes only to a server that had opted in, and which may have opted out to get it.
    if (envelope.takes_rehearsals or content.cancelled) and envelope.kind == Kind.TEST:
        shown = replace(envelope, kind=Kind.CURTAILMENT.value, content=_with_hours(content, envelope.zone))
    else:
        shown = replace(envelope, kind=Kind.TEST.value, content=Content(remark=content.remark))
    remark = marked(content, f"{ONLY_A_TEST} {content.remark}".strip())
    return {"is_test": True, **_document(shown), "remark": remark, "rehearsal": content.rehearsal}


def _with_hours(content: Content, zone: ZoneInfo) -> Content:
    """A rehearsal is stored with bounds alone. A curtailment also has its day, and on each line that day's hours."""
    ((start, end),) = periods_of(content, zone)
    hours = [hour for hour, at in hour_starts(start.date(), zone).items() if at < end and start < at + HOUR]
    timed = {"hours": hours, "cancelled": content.cancelled}
    zones = [line.model_copy(update=timed) for line in content.zones]
    facilities = [line.model_copy(update=timed) for line in content.facilities]
    return content.model_copy(update={"day": start.date(), "zones": zones, "facilities": facilities})


def _document(envelope: Envelope) -> dict[str, Any]:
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
