"""Nominations and bids that are far above what their facilities have used."""

from datetime import date

from django.db.models import Exists, OuterRef, QuerySet
from pydantic import Field

from drp.api.paging import Filter, by_id
from drp.api.resources import Resource
from drp.api.shapes import Instant, Mw, Named, Shape, at
from markets import models
from markets.orders.outsized import confirm_quantity, waiting
from registration.actors import Actor
from registration.roles import OVERSEERS, Role


class OutsizedQuantity(Shape):
    """A nomination or bid that was more than twice its facility's highest hour when it was given."""

    id: int
    order: int = at("order_id")
    aggregator: Named
    facility: Named | None
    resource: str = Field(description="Blank for a facility's.")
    day: date = at("operating_date", description="The operating day, or the first of the month.")
    is_monthly: bool
    mw: Mw
    peak_mw: Mw = Field(description="What it was held against.")
    warning: str
    is_waiting: bool = Field(description="It stands, is not confirmed, and its market is still to close.")
    confirmed_at: Instant | None
    confirmed_by: str


def _quantities(actor: Actor) -> QuerySet[models.OutsizedQuantity]:
    rows = models.OutsizedQuantity.visible_to(actor).select_related("aggregator", "facility")
    return rows.annotate(is_waiting=Exists(waiting(actor).filter(pk=OuterRef("pk"))))


QUANTITIES = Resource(
    "outsized-quantities",
    models.OutsizedQuantity,
    OutsizedQuantity,
    _quantities,
    by_id(order="order", facility="facility") | {"is_waiting": Filter(bool, "is_waiting")},
    readers=(*OVERSEERS, Role.AGGREGATOR),
)


@QUANTITIES.change("POST", "confirm/")
def confirm_outsized_quantity(actor: Actor, row: models.OutsizedQuantity) -> None:
    """Say that your quantity is meant, so that it waits no longer."""
    confirm_quantity(actor, row)
