"""The other parties' orders in an aggregator's own season folder."""

from collections import defaultdict
from typing import Any

from markets.models import ExcludedDay, ResourceEvent
from markets.orders.facility_keys import named_today
from markets.orders.history import in_force
from registration.actors import Actor
from registration.models import Facility


def slice_orders(actor: Actor) -> list[dict[str, Any]]:
    """Only those that reached its own resources or facilities, and only as far as they did."""
    zones = defaultdict(set)
    for zone, order_ids in ResourceEvent.visible_to(actor).values_list("zone", "order_ids"):
        for pk in order_ids:
            zones[pk].add(zone)
    own = set(Facility.visible_to(actor).values_list("name", flat=True))
    wanted = [*zones, *ExcludedDay.visible_to(actor).values_list("order", flat=True)]
    orders = []
    given = in_force(actor.program).filter(pk__in=wanted).select_related("participant")
    for order in named_today(actor.program, given):
        fields = dict(order.fields)
        if order.pk in zones:
            fields["zones"] = sorted(zones[order.pk])
        if "facilities" in fields:
            fields["facilities"] = [name for name in fields["facilities"] if name in own]
        orders.append(
            {"id": order.place, "at": order.given_at, "by": order.participant, "action": order.action, **fields}
        )
    return orders
