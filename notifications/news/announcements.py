"""The operator's announcements."""

import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any, Literal

from django.db.models import Count, Q, QuerySet
from pydantic import AfterValidator, Field

from drp.common.hours import HOUR
from drp.common.refusals import Refusal
from drp.common.validation import Fields, Name, validated
from notifications.delivery.problems import TROUBLED
from notifications.delivery.routing import contacts_by_recipient, next_contacts
from notifications.models import Announcement, Channel, Delivery, Notice
from notifications.news.issuing import issue_news
from notifications.notices.kinds import Topic
from notifications.notices.news_items import Announced
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Enrolment, Participant, Program
from registration.parties.participants import zones_of
from registration.parties.participation import ious_of
from registration.roles import Role

AUDIENCES = (Role.AGGREGATOR, Role.IOU, Role.ESP, Role.ISO, Role.SPONSOR)
MOST_SUBJECT, MOST_TEXT, MOST_AN_HOUR = 150, 4000, 10
_OUTCOMES = {
    **dict.fromkeys((Delivery.Status.SENT, Delivery.Status.DELIVERED, Delivery.Status.SIMULATED), "sent"),
    **dict.fromkeys((*TROUBLED, Delivery.Status.WITHDRAWN), "failed"),
}


def _printable(text: str) -> str:
    text = "\n".join(text.replace("\t", " ").splitlines())
    if unfit := next((each for each in text if each != "\n" and unicodedata.category(each) in ("Cc", "Cs")), ""):
        raise ValueError(f"It may not contain {unfit!r}")
    return text


class AnnouncementFields(Fields):
    subject: Annotated[str, Field(min_length=1, max_length=MOST_SUBJECT, pattern=r"^[^\x00-\x1f]*$")]
    text: Annotated[str, AfterValidator(_printable)] = Field(min_length=1, max_length=MOST_TEXT)
    roles: list[Literal["aggregator", "iou", "esp", "iso", "sponsor"]] = Field(min_length=1, max_length=len(AUDIENCES))
    zones: list[Name] = Field(
        [],
        max_length=200,
        description="Only the IOUs of these zones, and the aggregators and ESPs with a facility there. Empty for all.",
    )


@dataclass(frozen=True)
class Addressee:
    """`channels` has one for each message. With none, it reads the announcement only when it signs in."""

    participant: Participant
    channels: list[str]


@dataclass(frozen=True)
class AnnouncementPlan:
    fields: AnnouncementFields
    addressees: list[Addressee]

    @property
    def effects(self) -> list[str]:
        roles = Counter(each.participant.role for each in self.addressees)
        whom = ", ".join(f"{count:,} {Role(role).noun}{'s' * (count != 1)}" for role, count in sorted(roles.items()))
        messages = Counter(Channel(channel).label.lower() for each in self.addressees for channel in each.channels)
        effects = [f"It goes to {whom}, and is shown on their home pages. It cannot be taken back."]
        if messages:
            effects.append(
                f"Messages: {', '.join(f'{count:,} by {name}' for name, count in sorted(messages.items()))}."
            )
        if unreached := sum(not each.channels for each in self.addressees):
            effects.append(f"With no email and no contact for announcements, and so sent no message: {unreached:,}.")
        return effects


def known_zones(program: Program) -> list[str]:
    """The rules' own list if they have one, and otherwise those in use."""
    used = Enrolment.of(program).values_list("zone", flat=True).distinct()
    return sorted(zones_of(program) or {*used, *(zone for iou in ious_of(program) for zone in iou.zones)})


def plan_announcement(actor: Actor, given: Mapping[str, Any]) -> AnnouncementPlan:
    """Check an announcement, and say who would get it and how."""
    actor.require(Role.OPERATOR, to="send announcements")
    program, fields = actor.program, validated(AnnouncementFields, given, "bad-field")
    if fields.zones and (unknown := set(fields.zones) - set(known := known_zones(program))):
        raise Refusal("bad-field", f"zones: {min(unknown)!r} is not one of the program's: {', '.join(known[:50])}.")
    recent = Announcement.of(program).filter(sent_at__gt=program.now() - HOUR)
    same = {"subject": fields.subject, "text": fields.text, "roles": _set(fields.roles), "zones": _set(fields.zones)}
    if recent.filter(**same).exists():
        raise Refusal("duplicate", "The same announcement went to the same parties within the last hour.")
    if not program.is_sandbox and recent.count() >= MOST_AN_HOUR:
        raise Refusal("rate-limit", f"{MOST_AN_HOUR} announcements have gone in the last hour. Try again later.")
    if not (parties := _parties(program, fields)):
        raise Refusal("not-eligible", "No participant has those roles in those zones, so it would reach nobody.")
    drafts = [Notice(program=program, recipient=party, kind=Topic.ANNOUNCEMENT, facts={}) for party in parties]
    contacts = contacts_by_recipient(program, drafts)
    reached = (next_contacts(draft, contacts[draft.recipient_id])[0] for draft in drafts)
    channels = ([each.channel if each else Channel.EMAIL.value for each in own] for own in reached)
    return AnnouncementPlan(fields, list(map(Addressee, parties, channels)))


def _set(names: Sequence[str]) -> list[str]:
    return sorted(set(names))


def _parties(program: Program, fields: AnnouncementFields) -> list[Participant]:
    """Those that take part today or will. The ISO and the sponsor are in every zone."""
    today = program.today()
    parties = (
        Participant.of(program).filter(role__in=fields.roles).exclude(last_date__lt=today).order_by("role", "name")
    )
    if not fields.zones:
        return list(parties)
    held = Enrolment.in_force(program, today, date.max).filter(zone__in=fields.zones)
    there = {pk for pair in held.values_list("aggregator", "esp").distinct() for pk in pair}
    there |= {iou.pk for iou in ious_of(program) if set(iou.zones_from(today)) & set(fields.zones)}
    return [party for party in parties if party.pk in there or party.role in (Role.ISO, Role.SPONSOR)]


def announce(actor: Actor, given: Mapping[str, Any]) -> Announcement:
    program = actor.program
    with locked(program) as now:
        plan = plan_announcement(actor, given)
        fields = plan.fields
        said = {"subject": fields.subject, "roles": _set(fields.roles), "zones": _set(fields.zones)}
        sender = actor.user.username if actor.user else ""
        sent = Announcement.unscoped.create(program=program, text=fields.text, sent_at=now, sent_by=sender, **said)
        audit.record(actor, "send-announcement", sent, after=said | {"recipients": len(plan.addressees)})
        item = Announced(id=sent.pk, text=sent.text)
        told = [(each.participant.pk, item, "") for each in plan.addressees]
        issue_news(program, told, key=sent.key, subject=sent.subject)
    return sent


def notices_of(announcement: Announcement) -> QuerySet[Notice]:
    same = {"kind": Topic.ANNOUNCEMENT, "due_at__gte": announcement.sent_at, "key": announcement.key}
    return Notice.unscoped.filter(program=announcement.program_id, **same)


def count_deliveries(actor: Actor, announcements: Sequence[Announcement]) -> dict[str, Counter[str]]:
    """By `key`: its `recipients`, those `unreached`, and its messages `sent`, `waiting` or `failed`."""
    keys = [each.key for each in announcements]
    since = min((each.sent_at for each in announcements), default=actor.program.now())
    notices = Notice.visible_to(actor).filter(kind=Topic.ANNOUNCEMENT, due_at__gte=since, key__in=keys)
    counts: dict[str, Counter[str]] = {key: Counter() for key in keys}
    for key, count in notices.values_list("key").annotate(Count("pk")):
        counts[key]["recipients"] = count
    messages = notices.annotate(is_routed=Q(rank__gt=0)).values_list("key", "deliveries__status", "is_routed")
    for key, status, is_routed, count in messages.annotate(Count("pk")):
        counts[key][_OUTCOMES.get(status, "waiting") if status or not is_routed else "unreached"] += count
    return counts
