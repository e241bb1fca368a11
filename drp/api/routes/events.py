"""Events: each call to reduce load, as far as it concerns the reader."""

from datetime import date
from typing import Any, Literal

from pydantic import Field

from drp.api.paging import Filter, by_day, by_text
from drp.api.resources import Resource, with_more
from drp.api.routes.notices import Notice
from drp.api.shapes import Instant, Mw, Named, Shape, at
from drp.events.course import Course
from markets import models
from markets.events import seen
from registration.actors import Actor
from settlement.analysis.performance import sees_nominations


class Event(Shape):
    """A call to reduce load. Its times, zones and state are those of the reader's own share of it."""

    id: int
    kind: str = Field(examples=["curtailment"], description="As its rulebook or tariff names it.")
    day: date
    start_at: Instant = at("seen_start_at")
    end_at: Instant = at("seen_end_at")
    state: Literal[*(each.code for each in seen.STATES)]  # type: ignore[valid-type]
    zones: list[str] = Field(examples=[["SCE1"]])
    block: str = Field(examples=["1-3"], description="Empty where the rulebook has no blocks.")


class EventResource(Shape):
    """A tariff's resource, or under another rulebook an aggregator's facilities in one zone."""

    aggregator: Named
    zone: str = at("place")
    group: str = Field(examples=["1-4"], description="The choices that divide a tariff's resources, or empty.")
    start_at: Instant = at("from_at")
    end_at: Instant = at("until_at")
    is_cancelled: bool = at("cancelled")
    facility_count: int = at("facilities")
    mw: Mw | None = Field(description="The mean of its hours. Null if none is stated, and for an ESP.")


class OpenAdrEvent(Shape):
    """It has an id once one of its aggregator's controllers has asked for events."""

    id: str = Field(examples=["12"])
    aggregator: Named


class EventInFull(Event):
    orders: list[int] = Field(description="Those that called it, changed it or opted out, if the reader may see them.")
    resources: list[EventResource] = at("called")
    notices: list[Notice]
    openadr_events: list[OpenAdrEvent]


def _with_state(actor: Actor, event: Any) -> Any:
    return with_more(event, state=seen.state_of(event, actor.program.now()).code, zones=seen.zones_of(event))


def _in_full(actor: Actor, event: Any) -> Any:
    course, sees_mw = Course(actor, event), sees_nominations(actor)
    return with_more(
        event,
        orders=list(course.orders.values_list("pk", flat=True)),
        called=[
            row
            | {"aggregator": {"id": row["owner_id"], "name": row["owner"]}}
            | {"mw": (row["mean_mw"] or None) if sees_mw else None}
            for row in course.resources
        ],
        notices=list(course.notices),
        openadr_events=[{"id": str(each.pk), "aggregator": each.aggregator} for each in course.openadr_events],
    )


Resource(
    "events",
    models.Event,
    Event,
    seen.events_seen,
    by_day() | by_text("kind") | {"is_cancelled": Filter(bool, "seen_cancelled")},
    needs_snapshot=True,
    detail=(EventInFull, _in_full),
    each=_with_state,
)
