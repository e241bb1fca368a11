"""The IOUs' orders for an aggregator's own season folder, telling no more than its notices did."""

from collections import defaultdict
from datetime import date
from typing import Any

from markets.models import EventHour, MeterTest
from markets.rulebooks.california.windows import NOMINATIONS_CLOSE, RESERVATION_NOTICE, on_the_eve
from registration.actors import Actor
from registration.parties.participation import ious_of, ious_on


def slice_orders(actor: Actor) -> list[dict[str, Any]]:
    """A reservation and a curtailment for the hours in which it took part, and its facilities' meter tests."""
    calendar = actor.program.calendar
    ious = ious_of(actor.program)
    called: dict[tuple[date, str], dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
    events = EventHour.visible_to(actor).values_list("day", "enrolment__zone", "enrolment__details__block", "hour")
    for day, zone, block, hour in events.distinct():
        called[day, zone][block].add(hour)
    tested = defaultdict(list)
    tests = MeterTest.visible_to(actor).values_list("day", "enrolment__zone", "facility__name", "hour")
    for day, zone, facility, hour in tests:
        tested[day, zone, facility].append(hour)

    def order(action: str, day: date, zone: str, **fields: Any) -> dict[str, Any]:
        at = on_the_eve(calendar, day, RESERVATION_NOTICE if action == "curtail" else NOMINATIONS_CLOSE)
        # A zone may have lost its IOU since, and its orders stand all the same.
        return {"at": at, "by": ious_on(ious, day).get(zone, ious[0]), "action": action, "day": str(day), **fields}

    orders = []
    for (day, zone), blocks in sorted(called.items()):
        # A curtailment has no gaps, so the hours between two that it took part in were curtailed too.
        runs = {block: list(range(min(hours), max(hours) + 1)) for block, hours in blocks.items()}
        orders.append(order("reserve", day, zone, hours=runs) | {"zone": zone})
        orders += [order("curtail", day, zone, block=block, hours=run) | {"zone": zone} for block, run in runs.items()]
    for (day, zone, facility), hours in sorted(tested.items()):
        orders.append(order("meter-test", day, zone, facility=facility, hours=sorted(hours)))
    return orders
