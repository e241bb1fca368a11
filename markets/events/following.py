"""The events that dispatches and bare event hours make, so that a rulebook need not keep any itself."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import NamedTuple

from django.db.models import Max, Min

from drp.common.columns import is_among
from drp.common.hours import HOUR
from drp.common.prepared import insert
from markets.events.recording import Share, new_event, store_shares
from markets.models import Dispatch, Event, Order
from registration.models import Enrolment, Program

Span = tuple[datetime, datetime]


class Run(NamedTuple):
    """A facility's consecutive hours, and the event that they are in."""

    event_id: int
    enrolment: Enrolment
    hours: list[int]


def _runs(program: Program, day: date, hours: Sequence[int]) -> Iterator[tuple[Span, list[int]]]:
    runs: list[list[tuple[datetime, int]]] = []
    for start_at, hour in sorted((program.calendar.hour_start(day, hour), hour) for hour in hours):
        if not runs or runs[-1][-1][0] + HOUR != start_at:
            runs.append([])
        runs[-1].append((start_at, hour))
    return (((run[0][0], run[-1][0] + HOUR), [hour for _, hour in run]) for run in runs)


def call_runs(
    program: Program,
    day: date,
    called: Sequence[tuple[Enrolment, Sequence[int]]],
    kind: str,
    at: datetime,
    orders: Mapping[int, int],
) -> list[Run]:
    """Store an event for each zone and run of hours. `orders` has the one behind each facility's hours, if known.

    Only the same hours make one event, so that its times tell nobody of another's.
    """
    groups: dict[tuple[Span, str], list[tuple[Enrolment, list[int]]]] = defaultdict(list)
    for enrolment, hours in called:
        for span, run in _runs(program, day, hours):
            groups[span, enrolment.zone].append((enrolment, run))
    keys = sorted(groups)
    order_ids = [[orders[each.facility_id] for each, _ in groups[key] if each.facility_id in orders] for key in keys]
    events = insert(new_event(program, kind, at, *span, ids) for (span, _), ids in zip(keys, order_ids, strict=True))
    members = [(event, *member) for event, key in zip(events, keys, strict=True) for member in groups[key]]
    shares = (Share.of(event.pk, enrolment, event.start_at, event.end_at) for event, enrolment, _ in members)
    store_shares(program, events, shares, action="call-event")
    return [Run(event.pk, enrolment, hours) for event, enrolment, hours in members]


def place_dispatches(program: Program, dispatches: Sequence[Dispatch], replacing: Sequence[Dispatch]) -> set[int]:
    """Give an event to each dispatch that has none, before it is stored, and return the ids of the new events.

    One that overlaps a dispatch of its facility that it replaces keeps that one's. An order's others that start
    together are a new event.
    """
    replaced, fresh = defaultdict(list), defaultdict(list)
    for each in replacing:
        replaced[each.facility_id].append(each)
    for each in dispatches:
        overlapped = (
            old.event_id
            for old in replaced.get(each.facility_id, ())
            if old.start_at < each.end_at and each.start_at < old.end_at
        )
        each.event_id = each.event_id or next(overlapped, None)
        if each.event_id is None:
            fresh[each.order_id, each.start_at].append(each)
    events = insert(_event_of(program, together) for together in fresh.values())
    for event, together in zip(events, fresh.values(), strict=True):
        for each in together:
            each.event_id = event.pk
    return {event.pk for event in events}


def _event_of(program: Program, together: Sequence[Dispatch]) -> Event:
    first, end_at = together[0], max(each.end_at for each in together)
    kind = "self-scheduled" if first.self_scheduled else "dispatch"
    return new_event(program, kind, first.order.given_at, first.start_at, end_at, [first.order_id])


def follow_dispatches(
    program: Program, stored: Sequence[Dispatch], dropped: Sequence[Dispatch], new: set[int], order: Order | None
) -> None:
    """Bring the events of some dispatches up to date, once those are stored and the `dropped` have gone."""
    touched = {
        Share.of(each.event_id, each.enrolment, each.start_at, each.end_at, cancelled=True)
        for each in (*stored, *dropped)
        if each.event_id
    }
    if not touched:
        return
    events = list(Event.of(program).filter(is_among("pk", {share.event_id for share in touched})).order_by("pk"))
    rows = Dispatch.of(program).filter(day__in={event.day for event in events}, event__in=events)
    spans = rows.values_list("event", "enrolment__aggregator", "enrolment__esp", "enrolment__zone")
    standing, orders = defaultdict(list), defaultdict(set)
    for row in spans.annotate(Min("start_at"), Max("end_at")):
        standing[row[0]].append(Share(*row))
    for each in stored:
        orders[each.event_id].add(each.order_id)
    # A whole zone's event follows its orders, whether or not they reach anybody.
    changed = [event for event in events if event.pk not in new and not event.zone]
    for event in changed:
        own = standing[event.pk]
        event.start_at = min((share.start_at for share in own), default=event.start_at)
        event.end_at = max((share.end_at for share in own), default=event.end_at)
        event.is_cancelled = not own
        event.order_ids = sorted({*event.order_ids, *orders[event.pk], *([order.pk] if order else [])})
    Event.unscoped.bulk_update(changed, ["start_at", "end_at", "is_cancelled", "order_ids"])
    keys, together = {share.key for share in touched}, defaultdict(list)
    shares = [*touched, *(share for own in standing.values() for share in own if share.key in keys)]
    for event in events:
        together[event.day, event.pk in new].append(event)
    for (_, is_new), same in together.items():
        ids = {event.pk for event in same}
        own = [share for share in shares if share.event_id in ids]
        store_shares(program, same, own, action="call-event" if is_new else "")
