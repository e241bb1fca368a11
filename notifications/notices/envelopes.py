"""Everything that a channel needs to word and send one message, so that it never touches the database."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from zoneinfo import ZoneInfo

from django.conf import settings

from notifications.models import Delivery, Gateway, NoticeSetup
from notifications.models.deliveries import LATE_AFTER
from notifications.notices.content import Content
from notifications.notices.recalls import content_at
from registration.access import page_url, public_url

# What a delivery's query must bring along for `envelope_of`.
RELATED = ("contact__gateway", "contact__facility")


@dataclass(frozen=True)
class Envelope:
    """`site` names the facility of a site's own contact. Times are local."""

    notice_id: int
    delivery_id: int
    attempt: int
    kind: str
    content: Content
    program: str
    program_slug: str
    zone: ZoneInfo
    recipient: str
    role: str
    site: str
    channel: str
    address: str
    gateway: Gateway | None
    due_at: datetime
    sent_at: datetime
    wants_answer: bool
    is_late: bool
    is_repeat: bool
    is_escalation: bool
    page: str
    token: str = field(repr=False)
    link: str = field(repr=False)
    secret: str = field(repr=False)
    setup: NoticeSetup = field(repr=False)
    wording: Mapping[str, str] = field(default_factory=dict)
    takes_rehearsals: bool = False


def envelope_of(delivery: Delivery, setup: NoticeSetup, at: datetime) -> Envelope:
    """The message as it reads if it is sent at that time."""
    notice, contact, program = delivery.notice, delivery.contact, setup.program
    # A customer's contact is a site's, but its news is for the customer as a whole.
    site = contact.facility if contact and not notice.is_news else None
    return Envelope(
        notice_id=notice.pk,
        delivery_id=delivery.pk,
        attempt=delivery.attempt_count,
        kind=notice.kind,
        content=content_at(delivery, at),
        program=program.name,
        program_slug=program.slug,
        zone=program.zone,
        recipient=notice.recipient.name,
        role=notice.recipient.role,
        site=site.name if site else "",
        channel=delivery.channel,
        address=delivery.address,
        gateway=contact.gateway if contact else None,
        due_at=notice.due_at.astimezone(program.zone),
        sent_at=at.astimezone(program.zone),
        wants_answer=notice.wants_answer,
        is_late=not notice.is_news and at - delivery.due_at > LATE_AFTER,
        is_repeat=delivery.may_have_arrived,
        is_escalation=delivery.is_escalation,
        # A site's people have no account with which to open a page.
        page="" if site else settings.PUBLIC_URL + (notice.content.page or page_url(program, "notice", notice.pk)),
        token=delivery.token,
        link=public_url("acknowledge-link", delivery.token),
        secret=contact.secret if contact else "",
        setup=setup,
        wording=notice.wording or {},
        takes_rehearsals=bool(contact and contact.takes_rehearsals),
    )
