"""The operator's actions: seeing what a rehearsal would do, planning it, and ending it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Annotated, Any

from django.db.models import QuerySet
from pydantic import AwareDatetime, Field

from drp.common.columns import is_among
from drp.common.hours import DAY
from drp.common.refusals import Refusal
from drp.common.validation import Fields, Name, validated
from drp.rehearsals.audience import Audience, coming_enrolments
from notifications.delivery.accounts import mailbox
from notifications.delivery.estimates import Reach, count_messages, estimate_reach
from notifications.delivery.problems import MAIL_CHANNELS, current_curtailments
from notifications.models import Rehearsal
from registration import audit
from registration.actors import Actor
from registration.clock_jobs import ask_for
from registration.locking import locked
from registration.models import Participant, Program
from registration.parties.participants import zones_of
from registration.roles import Role

JOB = "run-rehearsals"
LEAST_MINUTES, USUAL_MINUTES, MOST_MINUTES = 5, 60, 24 * 60
MOST_DAYS_AHEAD = 366
MOST_A_DAY = 10
Status = Rehearsal.Status


class RehearsalFields(Fields):
    start_at: AwareDatetime | None = Field(None, description="When its notices go. At once, unless it is given.")
    minutes: int = Field(USUAL_MINUTES, ge=LEAST_MINUTES, le=MOST_MINUTES, description="Until it ends by itself.")
    zones: list[Name] = Field([], max_length=1000, description="All, unless some are named.")
    participants: list[Annotated[int, Field(ge=1, le=2**53)]] = Field(
        [], max_length=1000, description="Ids. Unless some are named, all that have a part in the zones."
    )
    remark: str = Field("", max_length=200, pattern=r"^[^\x00-\x1f]*$", description="Every message says it.")


@dataclass(frozen=True)
class Preview:
    """`messages` are by channel: those that go at once, before any escalation."""

    start_at: datetime
    end_at: datetime
    participants: list[Participant]
    site_count: int
    messages: dict[str, int]
    controller_count: int
    opted_in_count: int
    reach: Reach
    warnings: list[str]


def zones_to_choose(program: Program) -> list[str]:
    enrolled = coming_enrolments(program, program.today()).order_by("zone").values_list("zone", flat=True)
    return zones_of(program) or list(enrolled.distinct())


def parties_to_choose(program: Program) -> QuerySet[Participant]:
    return Participant.of(program).exclude(role=Role.SPONSOR)


def _drafted(program: Program, given: Mapping[str, Any]) -> Rehearsal:
    fields = validated(RehearsalFields, given, "bad-field")
    now = program.now()
    start_at = fields.start_at or now
    # A form's time is typed to the minute.
    if not now - timedelta(minutes=5) <= start_at <= now + MOST_DAYS_AHEAD * DAY:
        raise Refusal("bad-field", f"start_at must be from now to {MOST_DAYS_AHEAD} days ahead, or left out for now.")
    if fields.zones and (unknown := set(fields.zones) - set(zones_to_choose(program))):
        raise Refusal("bad-field", f"zones has {min(unknown)!r}, which is not a zone of this program.")
    known = parties_to_choose(program).filter(is_among("pk", fields.participants)).values_list("pk", flat=True)
    if strangers := set(fields.participants) - set(known):
        raise Refusal("bad-field", f"participants has {min(strangers)}, which is no participant that can be called.")
    start_at = max(start_at, now)
    return Rehearsal(
        program=program,
        start_at=start_at,
        end_at=start_at + timedelta(minutes=fields.minutes),
        zones=sorted(set(fields.zones)),
        participant_ids=sorted(set(fields.participants)),
        remark=fields.remark,
    )


def _require_room(draft: Rehearsal) -> None:
    others = Rehearsal.of(draft.program).exclude(status__in=(Status.CANCELLED, Status.MISSED))
    if other := others.filter(start_at__lt=draft.end_at, end_at__gt=draft.start_at).first():
        raise Refusal("overlap", f"{other} has some of that time. End it, or choose another.")
    if others.filter(start_at__range=(draft.start_at - DAY, draft.start_at + DAY)).count() >= MOST_A_DAY:
        raise Refusal("too-many", f"There are already {MOST_A_DAY} rehearsals within a day of that time.")


def _audience(draft: Rehearsal) -> Audience:
    audience = Audience(draft)
    if not audience.parties:
        raise Refusal("not-eligible", "It would reach nobody: none of those participants still takes part.")
    return audience


def preview_rehearsal(actor: Actor, fields: Mapping[str, Any]) -> Preview:
    """Check every rule and keep nothing. Enrolments and contacts are read again when it starts."""
    if actor.role != Role.OPERATOR:
        raise Refusal("not-permitted", "Only the operator role may see whom a rehearsal would reach.")
    draft, program = _drafted(actor.program, fields), actor.program
    _require_room(draft)
    audience, is_now = _audience(draft), draft.start_at <= program.now()
    reach = estimate_reach(program, lambda: audience.facilities, None, is_now=is_now)
    messages = dict(sorted((+count_messages(program, audience.facilities)).items()))
    return Preview(
        start_at=draft.start_at,
        end_at=draft.end_at,
        participants=audience.parties,
        site_count=len(audience.sites),
        messages=messages,
        controller_count=len(audience.clients),
        opted_in_count=sum(takes_part for _, takes_part in audience.clients),
        reach=reach,
        warnings=list(_warnings(actor, draft, reach, messages)),
    )


def _warnings(actor: Actor, draft: Rehearsal, reach: Reach, messages: Mapping[str, int]) -> Iterator[str]:
    if reach.is_too_slow:
        yield reach.sentence
    if reach.seconds > draft.minutes * 60:
        yield f"It ends after {draft.minutes:,} minutes, before everyone is reached. The rest are not sent."
    if current_curtailments(actor).filter(expires_at__gt=draft.start_at).exists():
        yield "A real curtailment is announced or under way. Its notices go first, but a test may confuse its readers."
    mails, account = sum(messages.get(channel, 0) for channel in MAIL_CHANNELS), mailbox()
    if mails and account and account.per_day:
        yield f"It uses {mails:,} of the mailbox's {account.per_day:,} messages a day, which a real event then lacks."


def plan_rehearsal(actor: Actor, fields: Mapping[str, Any]) -> Rehearsal:
    """In or out of season. A worker starts it when it is due."""
    actor.require(Role.OPERATOR, to="run a rehearsal")
    draft = _drafted(actor.program, fields)
    _audience(draft)
    with locked(actor.program):
        _require_room(draft)
        draft.save()
        planned = {"start": draft.start_at, "minutes": draft.minutes, "zones": draft.zones}
        audit.record(actor, "plan-rehearsal", draft, after=planned | {"participants": draft.participant_ids})
        ask_for(JOB, actor.program)
    return draft


def end_rehearsal(actor: Actor, rehearsal: Rehearsal) -> None:
    """Nothing more of it is sent from this instant. One that has not started is cancelled."""
    actor.require(Role.OPERATOR, to="end a rehearsal")
    with locked(actor.program) as now:
        stored = Rehearsal.visible_to(actor).filter(pk=rehearsal.pk).first()
        if stored is None or not stored.is_open:
            raise Refusal("wrong-status", f"{rehearsal} is already over.")
        if stored.status == Status.PLANNED:
            stored.status = Status.CANCELLED
            audit.record(actor, "cancel-rehearsal", stored)
        else:
            stored.end_at = now
            stored.notices.update(expires_at=now, next_step_at=None)
            audit.record(actor, "end-rehearsal", stored)
            ask_for(JOB, actor.program)
        stored.save(update_fields=["status", "end_at"])
