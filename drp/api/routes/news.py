"""News and announcements. They have lists of their own, since a reader of `notices/` may know only its kinds."""

from typing import Any

from django.db.models import Q, QuerySet
from pydantic import Field

from drp.api.operations import operation
from drp.api.paging import Filter, by_day, by_id
from drp.api.resources import Resource, with_more
from drp.api.routes.notices import Delivery, DeliveryStatus
from drp.api.shapes import Id, Instant, Named, Shape, at
from notifications import models, retries
from notifications.channels.news_posts import linked_items
from notifications.news import announcements
from notifications.notices.kinds import TOPICS, Topic
from registration.actors import Actor
from registration.roles import OVERSEERS


class News(Shape):
    """A notice that calls for no reduction and no answer. One that gathers items gains them until it is sent."""

    id: int
    topic: Topic = at("kind")
    recipient: Named
    due_at: Instant
    subject: str = at("summary")


class NewsItem(Shape):
    id: int
    text: str
    url: str = Field(description="Where to read it as it now stands.")


class NewsInFull(News):
    count: int = at("content.count", description="How many things it tells of. `items` has the first 200.")
    items: list[NewsItem] = at("each_item")


def _news(actor: Actor) -> QuerySet[models.Notice]:
    return models.Notice.visible_to(actor).filter(kind__in=TOPICS).select_related("recipient").defer("facts")


def _with_items(actor: Actor, row: Any) -> Any:
    return with_more(row, each_item=linked_items(actor.program.slug, row.kind, row.content))


NEWS = Resource(
    "news",
    models.Notice,
    News,
    _news,
    by_day("due_at__date")
    | by_id(recipient="recipient")
    | {"topic": Filter(Topic, "kind"), "announcement": Filter(Id, lambda pk: Q(key=models.Announcement(pk=pk).key))},
    detail=(NewsInFull, _with_items),
)


class NewsDelivery(Delivery):
    """News on its way to one contact, or with none to the participant's own email. `notice` is its id in `news/`."""


NEWS_DELIVERIES = Resource(
    "news-deliveries",
    models.Delivery,
    NewsDelivery,
    lambda actor: models.Delivery.visible_to(actor).filter(notice__kind__in=TOPICS),
    by_day("due_at__date") | by_id(notice="notice", contact="contact") | {"status": Filter(DeliveryStatus, "status")},
)


@NEWS_DELIVERIES.change("POST", "retry/")
def retry_news_delivery(actor: Actor, row: models.Delivery) -> None:
    """Send news that has not got through again."""
    retries.retry_delivery(actor, row)


class Announcement(Shape):
    """What the operator has said. Its recipients read it in `news/`."""

    id: int
    subject: str
    text: str
    roles: list[str]
    zones: list[str] = Field(description="Empty for all.")
    sent_at: Instant
    sent_by: str
    recipients: int
    unreached: int = Field(description="Recipients that are sent no message, and read it only when they sign in.")
    sent: int = Field(description="Messages handed off or delivered.")
    waiting: int = Field(description="Messages yet to go.")
    failed: int = Field(description="Messages that have not got through.")


def _counted(actor: Actor, rows: list[models.Announcement]) -> list[Any]:
    counts, names = (
        announcements.count_deliveries(actor, rows),
        ("recipients", "unreached", "sent", "waiting", "failed"),
    )
    return [with_more(row, **{name: counts[row.key][name] for name in names}) for row in rows]


ANNOUNCEMENTS = Resource(
    "announcements",
    models.Announcement,
    Announcement,
    models.Announcement.visible_to,
    by_day("sent_at__date"),
    readers=OVERSEERS,
    detail=(Announcement, lambda actor, row: _counted(actor, [row])[0]),
    together=_counted,
)
_EXAMPLE = {"subject": "Training on Friday", "text": "It starts at 10 am.", "roles": ["aggregator"]}


@ANNOUNCEMENTS.create(example=_EXAMPLE)
def send_announcement(actor: Actor, body: announcements.AnnouncementFields) -> models.Announcement:
    """Send an announcement, as the operator.

    The same one to the same parties is refused for an hour. A live program sends at most 10 an hour.
    """
    return announcements.announce(actor, body.model_dump())


class Addressee(Shape):
    participant: Named
    channels: list[models.Channel] = Field(description="One for each message.")


class AnnouncementPreview(Shape):
    addressees: list[Addressee]
    effects: list[str]


@operation("POST", "announcements/preview/", AnnouncementPreview, readers=OVERSEERS, example=_EXAMPLE)
def preview_announcement(actor: Actor, body: announcements.AnnouncementFields) -> announcements.AnnouncementPlan:
    """See who would get an announcement and how, and send nothing."""
    return announcements.plan_announcement(actor, body.model_dump())
