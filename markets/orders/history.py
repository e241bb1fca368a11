"""The orders as exceptions have left them."""

from typing import Any

from django.db.models import BigIntegerField, QuerySet
from django.db.models.functions import Coalesce

from markets.models import ExceptionRecord, Order
from registration.models import Program


def in_turn(orders: QuerySet[Order]) -> QuerySet[Any]:
    """In the order in which they count. A correction takes the `place` of the order that was first given."""
    place = Coalesce("made_by__first_order_id", "pk", output_field=BigIntegerField())
    return orders.annotate(place=place).order_by("given_at", "place", "pk")


def in_force(program: Program) -> QuerySet[Any]:
    """In turn, less those that were voided or corrected."""
    return in_turn(Order.of(program).filter(undone_by=None))


def lapsed_ids(program: Program) -> set[int]:
    """The orders that the rules would have refused, had those before them been as they now are."""
    latest = ExceptionRecord.of(program).exclude(month=None).order_by("pk").values_list("lapsed_ids", flat=True).last()
    return set(latest or ())
