"""Editing the wording of a kind of notice, and previewing it on each channel."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal
from typing import Any

from django.conf import settings

from drp.common.validation import validated
from notifications.channels import transport
from notifications.models import Channel, NoticeSetup, Wording
from notifications.notices.content import Content, FacilityLine
from notifications.notices.envelopes import Envelope
from notifications.notices.kinds import MARKET_KINDS, Kind
from notifications.notices.placeholders import WordingFields
from notifications.notices.segments import count_segments, outside_gsm
from registration import audit
from registration.access import page_url, public_url
from registration.actors import Actor
from registration.locking import locked
from registration.models import Program
from registration.roles import Role

_PARTS = {
    Channel.EMAIL: "letter",
    Channel.TEXT: "short",
    Channel.CALL: "speech",
    Channel.PAGER: "short",
    Channel.FAX: "letter",
}
_REMARKS: dict[str, str] = {
    Kind.REMINDER: "The market for tomorrow closes in an hour.",
    Kind.ALERT: "No answer to the curtailment notice from Example Aggregator. Reach them another way.",
}


@dataclass(frozen=True)
class Preview:
    """`segments` is None except for a text. The `warning` is of something that the wording causes."""

    channel: str
    subject: str
    text: str
    segments: int | None
    warning: str


def _parts_of(fields: Mapping[str, Any]) -> dict[str, str]:
    return {name: text for name, text in validated(WordingFields, fields, "bad-field") if text}


def set_wording(actor: Actor, kind: str, fields: Mapping[str, Any]) -> None:
    """Replace the parts that are given. An empty one is the standard again. Notices already issued keep theirs."""
    actor.require(Role.OPERATOR, to="edit the wording of notices")
    with locked(actor.program):
        wording = Wording.current(actor.program, Kind(kind).value)
        before, wording.parts = wording.parts, _parts_of(wording.parts | dict(fields))
        if wording.parts != before:
            wording.save()
            audit.record(actor, "set-wording", wording, before=before, after=wording.parts)


def restore_wording(actor: Actor, kind: str) -> None:
    set_wording(actor, kind, dict(WordingFields()))


def previews(program: Program, kind: str, fields: Mapping[str, Any]) -> list[Preview]:
    """A made-up notice to an aggregator, on each channel that people read or hear."""
    standard = example(program, kind)
    own = replace(standard, wording=_parts_of(fields))
    return [_preview(channel, own, standard) for channel in _PARTS]


def _preview(channel: Channel, own: Envelope, standard: Envelope) -> Preview:
    message, warnings = transport(channel).compose(own), []
    if _PARTS[channel] in own.wording and message.text == transport(channel).compose(standard).text:
        warnings.append("The notice's facts would be cut off, so this is the standard wording. Put them sooner.")
    if channel == Channel.TEXT and (signs := sorted(outside_gsm(message.text))):
        warnings.append(f"A segment holds 70 characters and not 160, because of {', '.join(map(repr, signs[:5]))}.")
    segments = count_segments(message.text) if channel == Channel.TEXT else None
    return Preview(channel.value, message.subject, message.text, segments, " ".join(warnings))


def example(program: Program, kind: str) -> Envelope:
    """A curtailment is the first hour of three, or a whole event where the program speaks in clock times."""
    now, token = program.now().astimezone(program.zone), "0" * 24
    content = Content(remark=_REMARKS.get(kind, ""))
    if kind in MARKET_KINDS:
        line = FacilityLine(facility_id=0, name="Example Site", zone="Example Zone", hours=[16, 17, 18])
        facts: dict[str, Any] = {} if kind == Kind.RESERVATION else {"mw": Decimal("1.5")}
        is_event = kind == Kind.CURTAILMENT and program.notation.uses_clock
        facts |= {"hours": [16], "ordered_hours": line.hours} if kind == Kind.CURTAILMENT and not is_event else {}
        content = Content(day=now.date() + timedelta(days=1), facilities=[line.model_copy(update=facts)])
        if is_event:
            content = content.model_copy(update={"in_kw": True, "does": "call", "remark": "Kind of event: example."})
    return Envelope(
        notice_id=1234,
        delivery_id=0,
        attempt=1,
        kind=kind,
        content=content,
        program=program.name,
        program_slug=program.slug,
        zone=program.zone,
        recipient="Example Aggregator",
        role=Role.AGGREGATOR,
        site="",
        channel="",
        address="",
        gateway=None,
        due_at=now,
        sent_at=now,
        wants_answer=kind in (Kind.CURTAILMENT, Kind.TEST),
        is_late=False,
        is_repeat=False,
        is_escalation=False,
        page=settings.PUBLIC_URL + page_url(program, "notices"),
        token=token,
        link=public_url("acknowledge-link", token),
        secret="",
        setup=NoticeSetup(program=program),
    )
