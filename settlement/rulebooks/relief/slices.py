"""The ISO's orders, as far as one aggregator may know of them."""

from collections import defaultdict
from datetime import date, datetime
from typing import Any

from drp.common.hours import month_of
from markets.models import Dispatch, Order
from markets.orders.facility_keys import named_today
from markets.orders.history import in_force, lapsed_ids
from markets.rulebooks.relief.curtailments import NewEnd, instant_of
from registration.actors import Actor
from registration.models import Enrolment
from registration.roles import Role


def slice_orders(actor: Actor) -> list[dict[str, Any]]:
    program = actor.program
    held = list(Enrolment.visible_to(actor).values_list("facility__name", "first_date", "last_date"))
    standing = in_force(program).filter(participant__role=Role.ISO).exclude(pk__in=lapsed_ids(program))
    orders = list(standing.select_related("participant"))
    turns = {order.pk: turn for turn, order in enumerate(orders)}
    called, first_turn_at = defaultdict(list), dict[datetime, int]()
    dispatches = Dispatch.visible_to(actor).order_by("pk")
    for order_id, start_at, name in dispatches.values_list("order", "start_at", "facility__name"):
        called[order_id].append(name)
        first_turn_at[start_at] = min(turns[order_id], first_turn_at.get(start_at, len(turns)))

    def known(order: Order) -> dict[str, Any] | None:
        if order.action == "curtail":
            return order.fields | {"facilities": called[order.pk]} if order.pk in called else None
        if order.action == "change-end":
            start_at = instant_of(program, NewEnd(**order.fields).start)
            return order.fields if first_turn_at.get(start_at, len(turns)) < turns[order.pk] else None
        periods = [(first, last) for name, first, last in held if name == order.fields.get("facility")]
        if order.action == "award":
            periods = [(first, last) for first, last in periods if month_of(first) <= order.month <= (last or date.max)]
        return order.fields if periods or order.action == "outage" else None

    return [
        {"id": order.place, "at": order.given_at, "by": order.participant, "action": order.action, **fields}
        for order in named_today(program, orders)
        if (fields := known(order))
    ]
