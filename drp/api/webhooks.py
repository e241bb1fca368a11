"""What drp posts to other systems, as the OpenAPI schema describes it.

A new `Kind` of notice is listed by itself. A new key of a post needs its field here, or the tests that post it fail.
"""

from dataclasses import dataclass
from datetime import date
from typing import Literal
from uuid import UUID

from pydantic import BaseModel, Field

from drp.api.shapes import Hour, Instant, Mw, Number
from notifications.channels.news_posts import NEWS_POSTS
from notifications.notices.kinds import Kind, label_of


class PostedPeriod(BaseModel):
    start_at: Instant
    end_at: Instant


class _Line(BaseModel):
    zone: str
    hours: list[Hour]
    mw: Mw | None = Field(None, description="Left out where the notice states no quantity.")
    kw: Number | None = Field(None, description="Beside `mw`, in a tariff's event.")
    cancelled: bool = Field(False, description="In a tariff's event: this line is cancelled, while others may stand.")
    unchanged: bool = Field(False, description="In a tariff's event: the notice changes only other lines.")
    ordered_hours: list[Hour] | None = Field(None, description="In an hourly notice: this line's in the whole order.")


class PostedZone(_Line):
    block: str


class PostedFacility(_Line):
    facility_id: int
    name: str


class PostedNotice(BaseModel):
    """A notice, as a contact whose channel is `webhook` gets it."""

    id: str = Field(description="The same in every repeat.", examples=["summer-reserves-812"])
    notice: int = Field(description="Its id in `notices/`.")
    program: str = Field(examples=["summer-reserves"])
    kind: Kind
    recipient: str = Field(examples=["Alder Demand"])
    due_at: Instant
    late: bool
    repeat: bool = Field(description="An earlier attempt may have arrived.")
    periods: list[PostedPeriod]
    day: date | None = None
    zones: list[PostedZone]
    facilities: list[PostedFacility]
    remark: str
    cancelled: bool = Field(description="An earlier order is withdrawn.")
    does: Literal["", "call", "change", "cancel"] = Field("", description="What it does to a tariff's event.")
    acknowledge_url: str = Field(description="A POST to it, with no token, acknowledges the notice.")
    ordered_hours: list[Hour] | None = Field(None, description="In an hourly notice: the whole order as it stands.")
    ordered_periods: list[PostedPeriod] | None = Field(None, description="The times of `ordered_hours`.")
    is_test: bool = Field(
        False,
        description="True in a rehearsal: do not shed load. Its kind is `test`, with no period and no facility, or "
        "`curtailment` for a contact that has `takes_rehearsals`.",
    )
    rehearsal: int | None = Field(None, description="Beside `is_test`: its id in `rehearsals/`.")


class PostedLeg(BaseModel):
    leg: int
    seller: str = Field(alias="from")
    buyer: str = Field(alias="to")
    mw: Mw


class PostedTrade(BaseModel):
    """A trade, as the scheduling system gets it."""

    id: UUID = Field(description="The same in every repeat.")
    program: str = Field(examples=["summer-reserves"])
    day: date
    hour: Hour
    start_at: Instant
    end_at: Instant
    zone: str
    legs: list[PostedLeg]


@dataclass(frozen=True)
class Webhook:
    """`answers` says what drp makes of each status."""

    summary: str
    payload: type[BaseModel]
    answers: dict[str, str]


_ANSWERS = {
    "2XX": "It is delivered. Answer within 10 seconds.",
    "4XX": "It has failed, except that a 408, 425 or 429 is tried again.",
    "5XX": "It is tried again, after any `Retry-After` of up to 300 seconds.",
}
WEBHOOKS = {
    "notice": Webhook("A notice is due", PostedNotice, _ANSWERS),
    **{f"news-{topic}": Webhook(f"News: {label_of(topic)}", post, _ANSWERS) for topic, post in NEWS_POSTS.items()},
    "trade": Webhook(
        "A trade is to be scheduled",
        PostedTrade,
        {
            "2XX": 'It is sent. A body of `{"status": "accepted"}` or `{"status": "rejected"}` gives the verdict.',
            "400": "It is rejected, for any `reason` in the body.",
            "409": "As 2XX.",
            "422": "As 400.",
            "default": "It is posted again, until there is a verdict or its hour is over.",
        },
    ),
}
HEADERS = [
    {
        "name": "Drp-Signature",
        "in": "header",
        "required": True,
        "description": "`t` is the Unix time. `v1` is the HMAC-SHA256, under the signing secret, of that time, a dot "
        "and the body. Refuse a post whose signature differs, or whose time is old.",
        "schema": {"type": "string", "pattern": "^t=[0-9]+,v1=[0-9a-f]{64}$"},
    },
    {
        "name": "Idempotency-Key",
        "in": "header",
        "required": True,
        "description": "The body's `id`.",
        "schema": {"type": "string"},
    },
]
