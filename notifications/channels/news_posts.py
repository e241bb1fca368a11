"""What a webhook is posted of news: one shape for each topic."""

from datetime import datetime
from typing import Any, Literal

from django.conf import settings
from pydantic import BaseModel, Field, create_model

from notifications.notices.content import News
from notifications.notices.envelopes import Envelope
from notifications.notices.kinds import PARTY_TOPICS
from notifications.notices.news_items import ITEMS


class NewsPost(BaseModel):
    id: str = Field(description="The same in every attempt, so that a repeat can be dropped.")
    notice: int = Field(description="Its id under `news/`.")
    program: str
    recipient: str
    due_at: datetime
    repeat: bool = Field(description="An earlier attempt may have arrived.")
    subject: str
    count: int = Field(description="How many things it tells of. `items` has the first 200.")
    page_url: str = Field(description="For a person to open.")


def _post_of(topic: Any, item: Any) -> type[NewsPost]:
    name = f"{topic.title().replace('-', '')}News"
    about = f"Posted to a webhook that takes the topic `{topic}`."
    fields: dict[str, Any] = {"kind": (Literal[topic], ...), "items": (list[item], ...)}
    return create_model(name, __base__=NewsPost, __doc__=about, **fields)


# A customer has no webhooks.
NEWS_POSTS = {str(topic): _post_of(str(topic), item) for topic, item in ITEMS.items() if topic in PARTY_TOPICS}


def linked_items(program_slug: str, topic: str, news: News) -> list[dict[str, Any]]:
    """Each with its address in the API, which is not stored since the site's own can change."""
    api = f"{settings.PUBLIC_URL}/api/v1/programs/{program_slug}/"
    return [item | {"url": api + ITEMS[topic].path.format_map(item)} for item in news.items]


def news_document(envelope: Envelope, news: News) -> dict[str, Any]:
    post = {
        "id": f"{envelope.program_slug}-{envelope.delivery_id}",
        "notice": envelope.notice_id,
        "program": envelope.program_slug,
        "kind": envelope.kind,
        "recipient": envelope.recipient,
        "due_at": envelope.due_at,
        "repeat": envelope.is_repeat,
        "subject": news.subject,
        "count": news.count,
        "page_url": envelope.page,
        "items": linked_items(envelope.program_slug, envelope.kind, news),
    }
    return NEWS_POSTS[envelope.kind].model_validate(post).model_dump(mode="json")
