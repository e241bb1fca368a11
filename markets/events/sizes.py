"""How much an order calls, from which the kW to expect are worked out."""

from collections.abc import Sequence
from decimal import Decimal

from django.db.models import Count, Sum

from markets.events.seen import called_mw
from markets.models import Event, EventHour, Order
from markets.rulebook import CallSize, market_rules
from registration.actors import Actor
from registration.roles import Role

ANY_FACILITY = CallSize(None, None, 0, 1, Decimal(0))


def sizes_called(actor: Actor, order: Order) -> Sequence[CallSize]:
    """The hours that stand, and that the actor sees, in the events that an order has called or changed."""
    program = actor.program
    if own := market_rules(program).call_sizes:
        return own(order)
    events = dict(Event.of(program).filter(order_ids__contains=[order.pk]).values_list("pk", "day"))
    hours = EventHour.visible_to(actor).filter(day__in=set(events.values()), event__in=list(events))
    sums = hours.values_list("enrolment__zone", "enrolment__aggregator", "hour").annotate(
        Count("pk"), mws=Sum(called_mw(program))
    )
    # The sum over facilities that an IOU names could be one facility's nomination.
    is_private = actor.role == Role.IOU and order.fields.get("facilities") is not None
    return [
        CallSize(zone, pk, hour, count, Decimal(0) if is_private else (mw or Decimal(0)) * 1000)
        for zone, pk, hour, count, mw in sums
    ]
