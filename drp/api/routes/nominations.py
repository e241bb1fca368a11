"""What stands in a tariff program: nominations, resources, opt-outs and excluded days. Others' lists are empty."""

from datetime import date
from typing import Any

from django.http import HttpRequest
from pydantic import Field

from drp.api.operations import operation
from drp.api.paging import Slice, by_day, by_id, by_month, by_text, sliced
from drp.api.resources import Resource, visible
from drp.api.shapes import Named, Number, Page, Shape, YearMonth, at
from drp.common.validation import Day
from markets import models
from markets.rulebook import market_rules
from registration.actors import Actor
from settlement.engine.inputs import version_of


class KwNomination(Shape):
    """kW as it was given for a month. Where the tariff says so, it lasts until the season's next nominated month."""

    aggregator: Named
    month: YearMonth
    facility: Named | None = Field(description="Null where the tariff nominates by resource.")
    resource: str = Field(description="Its zone and choices. Empty for a facility's.", examples=["SCE1 · elect"])
    kw: Number = Field(description="0 once it is withdrawn.")
    order: int = at("order_id")


class OptOut(Shape):
    """A facility's word that it takes no part in an event. It goes if the event is cancelled."""

    event: int = at("event_id")
    day: date = at("event.day")
    facility: Named
    order: int = at("order_id")


class ExcludedDay(Shape):
    """A day that baselines pass over."""

    day: date
    facility: Named | None = Field(description="Null for every facility.")


_BY_FACILITY = by_id(facility="facility")
Resource(
    "kw-nominations",
    models.KwNomination,
    KwNomination,
    visible(models.KwNomination, "aggregator", "facility"),
    by_month() | _BY_FACILITY | by_id(aggregator="aggregator") | by_text("resource"),
    has_ids=False,
)
Resource(
    "opt-outs",
    models.OptOut,
    OptOut,
    visible(models.OptOut, "event", "facility"),
    by_day("event__day") | _BY_FACILITY | by_id(event="event"),
    has_ids=False,
)
Resource(
    "excluded-days",
    models.ExcludedDay,
    ExcludedDay,
    visible(models.ExcludedDay, "facility"),
    by_day() | _BY_FACILITY,
    has_ids=False,
)


class EventLimit(Shape):
    key: str = Field(examples=["hours_a_season"])
    kind: str = Field(description="The kind of event whose own limit it is. Empty for the program's.", examples=[""])
    most: int
    used: int = Field(description="For `days_in_a_row`: the days called in a run before, on and after the day.")
    left: int


class CalledResource(Shape):
    """One aggregator's facilities in one zone that have the same choices."""

    aggregator: Named
    zone: str
    group: dict[str, str] = Field(examples=[{"product": "elect"}])
    facilities: int
    kw: Number | None = Field(description="What holds in the month. Null for an IOU, and where nothing is nominated.")
    limits: list[EventLimit]


class ResourceQuery(Slice):
    day: Day | None = Field(None, description="Else today.")


@operation("GET", "resources/", Page[CalledResource])
def list_resources(request: HttpRequest, actor: Actor, query: ResourceQuery) -> dict[str, Any]:
    """List the resources of a day's month, with what is left of their limits on that day."""
    found = market_rules(actor.program).resources(actor, query.day or actor.program.today())
    places = [(each.aggregator.pk, each.zone, each.group) for each in found]
    return sliced(request, found, query, version=int(version_of(places), 16))
