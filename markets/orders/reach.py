"""Telling whoever calls an event how long its notices will take."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta

from markets.models import Order
from notifications.delivery.estimates import Audience, Reach, estimate_reach
from notifications.notices.content import Content
from notifications.notices.periods import periods_of
from registration.models import Participant, Program

Contents = Mapping[Participant, Content]


def reach_at_once(program: Program, audience: Callable[[], Audience], start_at: datetime, minutes: int) -> Reach:
    """Of notices that go now. Their period is the `minutes` that the rules promise, or else the time to the start."""
    lead = (start_at - program.now()) // timedelta(minutes=1)
    period = min(minutes or lead, lead)
    return estimate_reach(program, audience, timedelta(minutes=period) if period > 0 else None, is_now=True)


def note_reach(order: Order, *sent: Contents, minutes: int = 0) -> None:
    """For an order whose curtailment notices go at once. Call it while taking the order."""
    contents = (content for each in sent for content in each.values())
    if starts := [start for content in contents for start, _ in periods_of(content, order.program.zone)[:1]]:
        order.reach = reach_at_once(order.program, lambda: audience_of(*sent), min(starts), minutes)


def audience_of(*sent: Contents) -> Audience:
    audience: dict[int, set[int]] = defaultdict(set)
    for party, content in (pair for each in sent for pair in each.items()):
        audience[party.pk] |= {line.facility_id for line in content.facilities if not line.unchanged}
    return audience
