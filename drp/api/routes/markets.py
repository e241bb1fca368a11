"""What stands in the markets once the orders are taken. A list that the program's rulebook does not fill is empty."""

from datetime import date
from typing import Any, Literal

from django.db.models import Model
from django.http import HttpRequest
from pydantic import Field

from drp.api.operations import operation
from drp.api.paging import Filters, Slice, by_day, by_id, by_month, by_text, filtered, query_with, sliced
from drp.api.resources import Resource, visible, with_more
from drp.api.shapes import Hour, Instant, Mw, Named, Page, Price, Shape, YearMonth, at
from markets import models
from markets.pages.records import sums_of_bids
from registration.actors import Actor
from settlement.analysis.performance import sees_nominations
from settlement.engine.inputs import version_of

_BY_FACILITY = by_day() | by_id(facility="facility")
_BY_BLOCK = by_day() | by_text("zone", "block")


class HourOfDay(Shape):
    day: date
    hour: Hour
    start_at: Instant


class MonthNomination(Shape):
    """Monthly nominated capacity (MNC)."""

    facility: Named
    month: YearMonth
    mw: Mw
    order: int = at("order_id")


class HourNomination(HourOfDay):
    """Additional hourly capacity (AHC)."""

    facility: Named
    mw: Mw
    order: int = at("order_id")


class BlockHour(HourOfDay):
    """An hour of one block in one zone."""

    zone: str = Field(examples=["SCE1"])
    block: str = Field(examples=["1-3"])


class Offer(BlockHour):
    """The sum of the nominations that have moved to the reservation market."""

    mw: Mw


class MeterTest(HourOfDay):
    """An hour in which a facility must show that its nominated load is there."""

    facility: Named


class EventHour(HourOfDay):
    """An hour in which a facility is to reduce its load, once that is firm."""

    facility: Named
    mw: Mw | None = Field(description="Null for an ESP, which has only what its notices state.")
    event: int | None = at("event_id")


class Quantity(Shape):
    facility: Named
    day: date
    is_monthly: bool = at("monthly", description="It is for the whole month that starts on `day`.")
    hours: list[int]
    mw: Mw
    price: Price | None = Field(description="The bid's, in $/MWh.")


class Bid(Quantity):
    """The bid that stands. Those that it replaced stay on record as orders."""

    status: Literal[*models.Bid.Status.values]  # type: ignore[valid-type]


class Award(Quantity):
    """What a bid was awarded, or the hours in which it cleared."""

    awarded_at: Instant


class Dispatch(Shape):
    """One unbroken reduction by a facility, from any minute to any other, as it now stands."""

    facility: Named
    day: date
    start_at: Instant
    end_at: Instant
    mw: Mw | None = Field(description="Null for an ESP, which has only what its notices state.")
    is_self_scheduled: bool = at("self_scheduled")


class Filing(Shape):
    """A fact about a facility that a party put on record, such as a permit or a review."""

    facility: Named
    day: date
    kind: str
    filed_at: Instant
    role: str
    summary: str


class Outage(Shape):
    """A day on which the ISO interrupted firm load."""

    day: date


def _hiding_mw(actor: Actor, row: Any) -> Any:
    return row if sees_nominations(actor) else with_more(row, mw=None)


def _standing(name: str, model: type[Model], shape: type[Shape], filters: Filters, **options: Any) -> None:
    related = ["facility"] if "facility" in shape.model_fields else []
    Resource(name, model, shape, visible(model, *related), filters, has_ids=False, **options)


_standing("month-nominations", models.MonthNomination, MonthNomination, by_month() | by_id(facility="facility"))
_standing("hour-nominations", models.HourNomination, HourNomination, _BY_FACILITY)
_standing("offers", models.Offer, Offer, _BY_BLOCK)
_standing("reserved-hours", models.ReservedHour, BlockHour, _BY_BLOCK)
_standing("curtailed-hours", models.CurtailedHour, BlockHour, _BY_BLOCK)
_standing("meter-tests", models.MeterTest, MeterTest, _BY_FACILITY)
_standing("event-hours", models.EventHour, EventHour, _BY_FACILITY | by_id(event="event"), each=_hiding_mw)
_standing("bids", models.Bid, Bid, _BY_FACILITY | by_text("status"))
_standing("awards", models.Award, Award, _BY_FACILITY)
_standing("dispatches", models.Dispatch, Dispatch, _BY_FACILITY, each=_hiding_mw)
_standing("filings", models.Filing, Filing, _BY_FACILITY | by_text("kind"))
_standing("outages", models.Outage, Outage, by_day())


class BidSum(Shape):
    day: date
    zone: str = at("enrolment__zone")
    hour: int = Field(description="Hour ending, or 0 for the whole month that starts on `day`.")
    mw: Mw = at("total")


SumQuery: Any = query_with(by_day(), Slice)


@operation("GET", "bid-sums/", Page[BidSum])
def list_bid_sums(request: HttpRequest, actor: Actor, query: SumQuery) -> dict[str, Any]:
    """List the sums of the bids that stand, the latest day first.

    An IOU reads its zones' sums, though not the bids in them.
    """
    sums = list(filtered(sums_of_bids(actor), by_day(), query))
    places = [(each["day"], each["enrolment__zone"], each["hour"]) for each in sums]
    return sliced(request, sums, query, version=int(version_of(places), 16))
