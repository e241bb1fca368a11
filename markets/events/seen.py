"""An event as one party sees it, which may be less than the whole."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import Case, Exists, Expression, F, OuterRef, Q, QuerySet, Subquery, When
from django.db.models.fields.json import KeyTextTransform
from django.db.models.functions import Cast

from drp.common.hours import clock_period
from markets.days import clock_hours
from markets.models import Event, EventNotice, EventShare, OptOut, Order, ResourceEvent
from markets.models.hours import exact_mw
from markets.rulebook import market_rules
from notifications.models import Notice
from registration.actors import Actor
from registration.models import ALL, NONE, Program
from registration.roles import Role

MOST_ZONES_NAMED = 4
MOST_LINKED = 20


@dataclass(frozen=True)
class State:
    code: str
    label: str
    tone: str


UPCOMING = State("upcoming", "Upcoming", "info")
UNDER_WAY = State("under-way", "Under way", "warn")
OVER = State("over", "Over", "good")
CANCELLED = State("cancelled", "Cancelled", "bad")
STATES = (UPCOMING, UNDER_WAY, OVER, CANCELLED)


def events_seen(actor: Actor) -> QuerySet[Any]:
    """Show each by its `seen_start_at`, `seen_end_at`, `seen_cancelled` and `zones`, which are the actor's share.

    An aggregator thus learns of no hour that it has not been told of, and of no change to another's resources.
    """
    shares = EventShare.visible_to(actor).filter(event=OuterRef("pk"))
    cancelled = ResourceEvent.visible_to(actor).filter(event=OuterRef("pk"), is_cancelled=True)
    # An IOU's own order is all its own.
    is_whole = ALL if actor.sees_every_facility else ~Q(zone="") if actor.role == Role.IOU else NONE

    def bound(field: str, order: str) -> Case:
        own = Subquery(shares.order_by("is_cancelled", order).values(field)[:1])
        return Case(When(is_whole, then=F(field)), default=own)

    return Event.visible_to(actor).annotate(
        seen_start_at=bound("start_at", "start_at"),
        seen_end_at=bound("end_at", "-end_at"),
        seen_cancelled=Q(is_cancelled=True) | (~is_whole & ~Q(Exists(shares.filter(is_cancelled=False)))),
        zones=ArraySubquery(shares.order_by("zone").values("zone").distinct()),
        standing_zones=ArraySubquery(shares.filter(is_cancelled=False).order_by("zone").values("zone").distinct()),
        cut_zones=ArraySubquery(cancelled.order_by("zone").values("zone").distinct()),
    )


def events_told_by(actor: Actor, notice: Notice) -> list[tuple[int, str]]:
    """The id and the name of each, for links."""
    return _named(actor, Q(pk__in=EventNotice.of(actor.program).filter(notice=notice).values("event")))


def events_ordered_by(actor: Actor, orders: Iterable[Order]) -> list[tuple[int, str]]:
    """As `events_told_by`, of those that the orders called, changed or opted out of."""
    ids = [order.pk for order in orders]
    return _named(actor, Q(order_ids__overlap=ids) | Q(pk__in=OptOut.unscoped.filter(order__in=ids).values("event")))


def _named(actor: Actor, among: Q) -> list[tuple[int, str]]:
    events = events_seen(actor).filter(among).defer("order_ids").order_by("seen_start_at", "pk")[:MOST_LINKED]
    return [
        (each.pk, f"{each.day:%a %-d %b}, {describe_time(actor.program, each)} · {describe_place(each)}")
        for each in events
    ]


def called_mw(program: Program) -> Expression | F:
    """Of an event hour. Where its order states no quantity, the facility's registered MW may stand in."""
    if field := market_rules(program).registered_mw:
        return Case(When(mw=0, then=Cast(KeyTextTransform(field, "enrolment__details"), exact_mw())), default=F("mw"))
    return F("mw")


def in_state(code: str, now: datetime) -> Q:
    """A filter for `events_seen`."""
    return {
        UPCOMING.code: Q(seen_cancelled=False, seen_start_at__gt=now),
        UNDER_WAY.code: Q(seen_cancelled=False, seen_start_at__lte=now, seen_end_at__gt=now),
        OVER.code: Q(seen_cancelled=False, seen_end_at__lte=now),
        CANCELLED.code: Q(seen_cancelled=True),
    }[code]


def in_zone(actor: Actor, zone: str) -> Q:
    return Q(zone=zone) | Q(pk__in=EventShare.visible_to(actor).filter(zone=zone).values("event"))


def state_of(event: Any, now: datetime) -> State:
    if event.seen_cancelled:
        return CANCELLED
    return UPCOMING if now < event.seen_start_at else UNDER_WAY if now < event.seen_end_at else OVER


def zones_of(event: Any) -> list[str]:
    return [event.zone] if event.zone else event.zones


def describe_place(event: Any) -> str:
    """`SCE1, block 1-3`, or `SCE1 (cancelled in PGE3)` where only some of the viewer's share stands."""
    if event.zone or event.seen_cancelled or not event.standing_zones:
        named = _some(zones_of(event))
    else:
        standing = set(event.standing_zones)
        lost = {
            "cancelled": [zone for zone in event.zones if zone not in standing],
            "partly cancelled": [zone for zone in event.cut_zones or () if zone in standing],
        }
        marks = "; ".join(f"{words} in {_some(zones)}" for words, zones in lost.items() if zones)
        named = _some(event.standing_zones) + (marks and f" ({marks})")
    return f"{named}, block {event.block}" if event.block else named


def _some(zones: list[str]) -> str:
    return ", ".join(zones) if len(zones) <= MOST_ZONES_NAMED else f"{len(zones):,} zones"


def telling_kind(kind: str) -> str:
    """Empty for a kind that is just named "event", which would say the word twice."""
    return "" if kind.lower() == "event" else kind


def describe_span(program: Program, start_at: datetime, end_at: datetime) -> str:
    """`4 to 7 pm`, or `15:00 to 17:00 (HE16 to HE17)` where the program names hours by their end."""
    if program.notation.uses_clock:
        return clock_period(start_at, end_at, program.zone)
    start, end = (each.astimezone(program.zone) for each in (start_at, end_at))
    return f"{start:%H:%M} to {end:%H:%M} ({program.notation.hours(clock_hours(program, start_at, end_at))})"


def describe_time(program: Program, event: Any) -> str:
    return describe_span(program, event.seen_start_at, event.seen_end_at)
