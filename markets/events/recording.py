"""Keeping each event's record as orders call, change and cancel it. The caller holds the program's lock.

Nothing here runs a query for each facility or each event.
"""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date, datetime
from typing import NamedTuple, Self

from django.db.models import QuerySet

from drp.common.prepared import Statement, insert, insert_values, prepared
from markets.days import bounds
from markets.models import Event, EventNotice, Order
from notifications.models import Notice
from registration import audit
from registration.actors import Actor
from registration.models import Enrolment, Program
from registration.roles import Role


class Share(NamedTuple):
    """An `EventShare` to store, or one facility's part of it."""

    event_id: int
    aggregator_id: int
    esp_id: int | None
    zone: str
    start_at: datetime
    end_at: datetime
    is_cancelled: bool = False

    @classmethod
    def of(
        cls, event_id: int, called: Enrolment, start_at: datetime, end_at: datetime, cancelled: bool = False
    ) -> Self:
        return cls(event_id, called.aggregator_id, called.esp_id, called.zone, start_at, end_at, cancelled)

    @property
    def key(self) -> tuple[int, int, int | None, str]:
        return self[:4]


_store_shares = Statement(
    "store_shares",
    """
    INSERT INTO markets_eventshare AS old
        (program_id, day, event_id, aggregator_id, esp_id, zone, start_at, end_at, is_cancelled)
    SELECT %(program)s::bigint, %(day)s::date, event_id, aggregator_id, esp_id, zone, start_at, end_at, is_cancelled
    FROM json_populate_recordset(NULL::markets_eventshare, %(shares)s)
    ON CONFLICT ON CONSTRAINT one_event_share DO UPDATE SET
        start_at = least(excluded.start_at, CASE WHEN %(adds)s THEN old.start_at END),
        end_at = greatest(excluded.end_at, CASE WHEN %(adds)s THEN old.end_at END),
        is_cancelled = excluded.is_cancelled
    RETURNING id
""",
)


def merged(parts: Iterable[Share]) -> list[Share]:
    """One for each share. It spans its parts that stand, and is cancelled if none does."""
    by_key = defaultdict(list)
    for part in dict.fromkeys(parts):
        by_key[part.key].append(part)
    shares = []
    for key, own in by_key.items():
        counted = [part for part in own if not part.is_cancelled] or own
        start_at, end_at = min(part.start_at for part in counted), max(part.end_at for part in counted)
        shares.append(Share(*key, start_at, end_at, counted[0].is_cancelled))
    return shares


def store_shares(
    program: Program, events: Sequence[Event], parts: Iterable[Share], *, action: str = "", adds: bool = False
) -> None:
    """Log a change to some events of one day, and store the shares that it touches. The others stay.

    They replace the stored ones, or if it `adds`, are more hours of them.
    """
    if shares := merged(parts):
        rows = json.dumps([share._asdict() for share in shares], default=str)
        _store_shares.run(program=program.pk, day=events[0].day, shares=rows, adds=adds)
    by_event, by_action = defaultdict(list), defaultdict(list)
    for share in shares:
        by_event[share.event_id].append(share)
    for event in events:
        own = by_event[event.pk]
        # The change feed gives the entry only to these parties, and to these zones' IOUs.
        told = {
            "parties": sorted({pk for share in own for pk in (share.aggregator_id, share.esp_id) if pk}),
            "zones": sorted({event.zone, *(share.zone for share in own)} - {""}),
        }
        after = {"day": event.day, "start": event.start_at, "end": event.end_at, **told}
        by_action[action or ("cancel-event" if event.is_cancelled else "change-event")].append((event, None, after))
    for name, changes in by_action.items():
        audit.record_each(Actor.system(program), name, changes)


@prepared
def _of_zones(program: Program, day: date) -> QuerySet[Event]:
    return Event.of(program).filter(day=day, is_cancelled=False).exclude(zone="")


def zone_events(program: Program, day: date) -> dict[tuple[str, str], Event]:
    """The events that stand for whole zones, by zone and block."""
    return {(event.zone, event.block): event for event in _of_zones(program, day)}


_change = Statement(
    "change_event",
    """
    UPDATE markets_event
    SET start_at = %(start)s, end_at = %(end)s, is_cancelled = %(cancelled)s, order_ids = %(orders)s::bigint[]
    WHERE id = %(id)s RETURNING id
""",
)


def follow_zone_order(order: Order, kind: str, day: date, zone: str, block: str, hours: Sequence[int]) -> Event | None:
    """Call, change or with no hours cancel the one run of hours that a zone's block has on a day."""
    program = order.program
    event = zone_events(program, day).get((zone, block))
    if event:
        event.start_at, event.end_at = bounds(program, day, hours) if hours else (event.start_at, event.end_at)
        event.is_cancelled, event.order_ids = not hours, [*event.order_ids, order.pk]
        _change.run(id=event.pk, start=event.start_at, end=event.end_at, cancelled=not hours, orders=event.order_ids)
        store_shares(program, [event], [])
    elif hours:
        event = new_event(program, kind, order.given_at, *bounds(program, day, hours), [order.pk])
        event.zone, event.block = zone, block
        store_shares(program, insert([event]), [], action="call-event")
    return event


def new_event(
    program: Program, kind: str, called_at: datetime, start_at: datetime, end_at: datetime, order_ids: Iterable[int]
) -> Event:
    """Not yet stored."""
    span = {"day": program.calendar.day_of(start_at), "start_at": start_at, "end_at": end_at}
    return Event(program=program, kind=kind, called_at=called_at, order_ids=sorted(set(order_ids)), **span)


def link_notices(program: Program, notices: Iterable[Notice], parties: Mapping[int, Collection[int | None]]) -> None:
    """Note which events some notices tell of. `parties` are each event's by its id. The operator is told of all."""
    rows = [
        (program.pk, event_id, notice.pk)
        for notice in notices
        for event_id, own in parties.items()
        if notice.recipient_id in own or notice.recipient.role == Role.OPERATOR
    ]
    insert_values(EventNotice, ["program_id", "event_id", "notice_id"], rows)


def link_to(program: Program, event_id: int | None, notices: Sequence[Notice]) -> None:
    """For notices that tell of one event alone."""
    if event_id:
        link_notices(program, notices, {event_id: {notice.recipient_id for notice in notices}})


def occasion_of(event_id: int) -> str:
    """For notices that each tell of a whole event as it then stands."""
    return f"event {event_id}"
