"""Notices, their deliveries and the contacts that they go to."""

from datetime import date
from enum import StrEnum
from typing import Annotated, Any, Literal

from django.db.models import Q, QuerySet
from django.http import Http404, HttpResponse
from pydantic import Field

from drp.api.paging import Filter, by_day, by_id
from drp.api.resources import Resource, with_more
from drp.api.routes.participants import participant_given
from drp.api.shapes import Id, Instant, Masked, Mw, Named, Shape, at
from notifications import models, retries
from notifications.channels import transport
from notifications.contacts import changes, checks
from notifications.models.notices import ACKNOWLEDGED
from notifications.notices import acknowledgements
from notifications.notices.content import Content
from notifications.notices.kinds import TOPICS, Kind, Topic
from notifications.notices.wording import ONLY_A_TEST, marked
from notifications.pages.notices import envelope_for
from notifications.pages.opt_outs import opt_outs_of
from registration.actors import Actor

_ORDERED = "Where each hour has its own notice: all the hours ordered when this one was issued. Otherwise null."


class Notice(Shape):
    """What a participant is told. It is listed from the instant that it is due."""

    id: int
    kind: Kind
    recipient: Named
    due_at: Instant
    summary: str
    wants_answer: bool
    escalated_at: Instant | None
    acknowledged_at: Instant | None
    acknowledged_by: str
    acknowledged_via: str
    opted_out_at: Instant | None = Field(description="When an opt-out answered it. One site's among several does not.")
    opted_out_count: int = Field(description="How many of its facilities have opted out.")
    is_opted_out: bool = Field(description="Whether all of them have.")
    rehearsal: int | None = at(
        "rehearsal_id", description="Whose call it is. Its kind is then `test`, and it has no time and no facility."
    )


class NoticeOptOut(Shape):
    """An answer, which moves no money. A tariff's order of that name is under `opt-outs`."""

    facility: Named
    given_at: Instant
    given_by: str
    via: str


class NoticeZone(Shape):
    zone: str
    block: str
    hours: list[int]
    mw: Mw | None = Field(description="A tariff's resource's nomination. Otherwise null.")
    is_cancelled: bool = at("cancelled", description="The rest of a tariff's event may stand.")
    ordered_hours: list[int] | None = Field(description=_ORDERED)


class NoticeFacility(Shape):
    id: int = at("facility_id")
    name: str
    zone: str
    hours: list[int]
    mw: Mw | None = Field(description="Null in a notice that states no quantity.")
    is_cancelled: bool = at("cancelled", description="The rest of a tariff's event may stand.")
    ordered_hours: list[int] | None = Field(description=_ORDERED)


class NoticeInFull(Notice):
    day: date | None = at("content.day")
    start_at: Instant | None = at("content.start_at")
    end_at: Instant | None = at("content.end_at")
    is_cancellation: bool = at("content.cancelled")
    does: str = at("content.does", description="`call`, `change` or `cancel` for a tariff's event. Otherwise empty.")
    remark: str = at("content.remark")
    zones: list[NoticeZone] = at("content.zones")
    facilities: list[NoticeFacility] = at("content.facilities")
    ordered_hours: list[int] | None = at("content.ordered_hours", description=_ORDERED)
    opt_outs: list[NoticeOptOut] = at("each_opt_out")


def _notices(actor: Actor) -> QuerySet[models.Notice]:
    due = models.Notice.visible_to(actor).filter(due_at__lte=actor.program.now()).exclude(kind__in=TOPICS)
    return due.select_related("recipient").defer("facts")


def _with_opt_outs(actor: Actor, notice: models.Notice) -> Any:
    # Loaded by itself, the deferred field would not be masked.
    notice.facts = _notices(actor).values_list("facts", flat=True).get(pk=notice.pk)
    if notice.content.rehearsal:
        # A client that follows every notice's times and facilities would shed load.
        notice.content = Content(remark=marked(notice.content, f"{ONLY_A_TEST} {notice.content.remark}".strip()))
    return with_more(
        notice, each_opt_out=list(opt_outs_of(actor, notice).select_related("facility").order_by("facility"))
    )


NOTICES = Resource(
    "notices",
    models.Notice,
    Notice,
    _notices,
    by_day("due_at__date")
    | by_id(recipient="recipient")
    | {
        "kind": Filter(Kind, "kind"),
        "is_acknowledged": Filter(bool, lambda wanted: ACKNOWLEDGED if wanted else ~ACKNOWLEDGED),
        "has_opt_outs": Filter(bool, lambda wanted: Q(opted_out_count__gt=0) if wanted else Q(opted_out_count=0)),
    },
    detail=(NoticeInFull, _with_opt_outs),
)


@NOTICES.change("POST", "acknowledge/")
def acknowledge_notice(actor: Actor, row: models.Notice) -> None:
    """Acknowledge a notice, which stops its escalation.

    The first acknowledgement stands, and another changes nothing.
    """
    acknowledgements.acknowledge(actor, row)


DeliveryStatus = Literal[*models.Delivery.Status.values]  # type: ignore[valid-type]


class Delivery(Shape):
    """A notice on its way to one contact, or with none to the participant's own email."""

    id: int
    notice: int = at("notice_id")
    contact: int | None = at("contact_id")
    channel: models.Channel
    address: str = at("shown_address", description="Blank for the ISO, unless the notice is its own.")
    status: DeliveryStatus
    answer: str = Field(description="The carrier's latest. Blank where `address` is.")
    is_escalation: bool
    attempt_count: int
    due_at: Instant
    sent_at: Instant | None
    delivered_at: Instant | None
    acknowledged_at: Instant | None


# The schema was released with this name.
Outcome = StrEnum("Outcome", models.DeliveryOutcome.values)  # type: ignore[misc]


class Attempt(Shape):
    number: int
    started_at: Instant
    finished_at: Instant | None
    is_repeat: bool
    outcome: Outcome
    answer: str
    sid: str = Field(description="Twilio's SID of the text or call, if it took one.")


class DeliveryInFull(Delivery):
    subject: str = at("message.subject")
    text: str = at("message.text")
    attempts: list[Attempt] = at("each_attempt")


def _envelope(actor: Actor, delivery: models.Delivery) -> Any:
    return envelope_for(actor, delivery, models.NoticeSetup.current(actor.program))


def _delivery_in_full(actor: Actor, delivery: models.Delivery) -> Any:
    message = transport(delivery.channel).compose(_envelope(actor, delivery))
    attempts = models.Attempt.visible_to(actor).filter(delivery=delivery).order_by("number")
    return with_more(delivery, message=message, each_attempt=list(attempts))


DELIVERIES = Resource(
    "deliveries",
    models.Delivery,
    Delivery,
    lambda actor: models.Delivery.visible_to(actor).exclude(notice__kind__in=TOPICS),
    by_day("due_at__date") | by_id(notice="notice", contact="contact") | {"status": Filter(DeliveryStatus, "status")},
    detail=(DeliveryInFull, _delivery_in_full),
)


@DELIVERIES.change("POST", "retry/")
def retry_delivery(actor: Actor, row: models.Delivery) -> None:
    """Send a message that has not got through again."""
    retries.retry_delivery(actor, row)


@DELIVERIES.on_row("GET", "fax/", downloads=["application/pdf"])
def download_fax(actor: Actor, row: models.Delivery) -> HttpResponse:
    """Download a fax as it was sent."""
    from notifications.channels.fax import pdf

    if row.channel != models.Channel.FAX:
        raise Http404
    return HttpResponse(pdf(_envelope(actor, row)), content_type="application/pdf")


class Contact(Shape):
    """Where a participant is reached. With a `facility`, it is that site's own and hears of nothing else."""

    id: int
    participant: Named
    facility: Named | None
    name: str
    channel: models.Channel
    address: Annotated[str, Masked] = at(
        "shown_address", description="Of a webhook, only the server: its path may hold a key."
    )
    gateway: int | None = at("gateway_id")
    member: int | None = at("member_id", description="The user whose contact it is. Removing the user removes it.")
    kinds: list[Kind]
    rank: int = Field(description="A curtailment goes to the lowest rank first.")
    flagged_at: Instant | None
    flag: str = Field(description="Why a carrier refused it for good.")
    topics: list[Topic] = Field(description="The news that it takes.")
    takes_rehearsals: bool = Field(description="Whether a webhook gets a rehearsal as a curtailment with `is_test`.")


class NewContact(changes.ContactFields):
    """`facility`, `gateway` and `member` are ids. A webhook needs a `secret` to sign its posts. It is never shown."""

    channel: models.Channel
    participant: Id | None = Field(None, description="Your own, unless the operator names another.")


CONTACTS = Resource(
    "contacts",
    models.Contact,
    Contact,
    lambda actor: changes.contacts_of(actor).select_related("participant", "facility").defer("secret"),
    by_id(participant="participant", facility="facility") | {"channel": Filter(models.Channel, "channel")},
)
_CONTACT = {"name": "Night desk", "address": "night@example.com", "kinds": ["curtailment"]}


@CONTACTS.create(example=_CONTACT | {"channel": "email"})
def add_contact(actor: Actor, body: NewContact) -> models.Contact:
    """Add a contact."""
    fields = body.model_dump(exclude={"channel", "participant"})
    return changes.add_contact(actor, participant_given(actor, body.participant), body.channel, fields)


@CONTACTS.change("PUT", example=_CONTACT, resets=("rank", "facility", "gateway"))
def change_contact(actor: Actor, row: models.Contact, body: changes.ContactFields) -> None:
    """Replace a contact's fields, which clears its flag."""
    changes.change_contact(actor, row, body.model_dump(exclude_unset=True))


@CONTACTS.on_row("DELETE")
def remove_contact(actor: Actor, row: models.Contact) -> None:
    """Remove a contact.

    It can no longer acknowledge, and a notice that only it had goes to the contacts that are left.
    """
    changes.remove_contact(actor, row)


@CONTACTS.on_row("POST", "test/", Notice, status=201)
def test_contact(actor: Actor, row: models.Contact) -> models.Notice:
    """Send a contact a test notice."""
    return checks.send_contact_test(actor, row)
