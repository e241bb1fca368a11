"""Who is called now, and how the last event went."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.contrib.postgres.aggregates import ArrayAgg
from django.db.models import Case, Count, Expression, F, Q, QuerySet, Sum, When
from django.db.models.fields.json import KeyTextTransform
from django.db.models.functions import Cast

from drp.common.charts import chart
from drp.common.units import mwh
from markets.models import CurtailedHour, EventHour, Trade
from markets.models.hours import exact_mw
from markets.rulebook import market_rules
from notifications.delivery.problems import current_curtailments
from notifications.models import Notice
from notifications.notices.kinds import MARKET_KINDS, Kind
from registration.actors import Actor
from registration.roles import Role
from settlement.analysis.overview import Delivered, delivered_against_called
from settlement.ledger import current_settlements, last_day_of
from settlement.models import Performance

MOST_NOTICES = 12
MOST_TRADES = 5


@dataclass(frozen=True)
class Calls:
    """`hours` are today's firm (hour, facilities, MW), and `orders` the hours that stand by zone and block.

    `has_registered_mw` if a facility's registered MW stands in for a quantity that its order does not state.
    `answers` counts the notices sent and acknowledged.
    """

    hours: list[tuple[int, int, Decimal | None]]
    has_registered_mw: bool
    orders: list[tuple[str, str, list[int]]]
    notices: list[Notice]
    more_notices: int
    answers: dict[str, int] | None


def calls(actor: Actor) -> Calls:
    program = actor.program
    events = EventHour.visible_to(actor).filter(day=program.today())
    mw: Expression | F = F("mw")
    if field := market_rules(program).registered_mw:
        mw = Case(When(mw=0, then=Cast(KeyTextTransform(field, "enrolment__details"), exact_mw())), default=mw)
    hours = list(events.values_list("hour").annotate(Count("pk"), total=Sum(mw)).order_by("start_at"))
    if actor.role == Role.ESP:
        hours = [(hour, facilities, None) for hour, facilities, _ in hours]
    curtailed = CurtailedHour.visible_to(actor).filter(day=program.today()).values_list("zone", "block")
    standing = _standing_notices(actor)
    notices = list(standing[:MOST_NOTICES])
    answers = None
    if actor.sees_every_facility:
        others = current_curtailments(actor).exclude(recipient__role=Role.OPERATOR)
        answers = others.aggregate(sent=Count("pk"), acknowledged=Count("pk", filter=Q(acknowledged_at__isnull=False)))
    return Calls(
        hours,
        bool(field) and actor.role != Role.ESP and events.filter(mw=0).exists(),
        list(curtailed.annotate(hours=ArrayAgg("hour")).order_by("zone", "block")),
        notices,
        standing.count() - MOST_NOTICES if len(notices) == MOST_NOTICES else 0,
        answers,
    )


def _standing_notices(actor: Actor) -> QuerySet[Notice]:
    """The actor's own, for orders that are not over, replaced or cancelled. Curtailments lead, the soonest first."""
    now = actor.program.now()
    own = Notice.visible_to(actor).filter(recipient=actor.participant, kind__in=MARKET_KINDS)
    standing = own.filter(due_at__lte=now, expires_at__gt=now, replaced_at=None, facts__cancelled=False)
    return standing.defer("facts").order_by(Case(When(kind=Kind.CURTAILMENT, then=0), default=1), "expires_at", "-pk")


@dataclass(frozen=True)
class LastEvent:
    day: date
    hours: list[Delivered]

    @property
    def called_wh(self) -> int:
        return sum(hour.called_wh or 0 for hour in self.hours)

    @property
    def delivered_wh(self) -> int:
        return sum(hour.delivered_wh or 0 for hour in self.hours)

    @property
    def unmeasured(self) -> int:
        return sum(hour.unmeasured for hour in self.hours)

    def chart(self) -> str:
        values = [
            {"hour": f"HE{hour.hour}", "kind": kind, "MWh": float(mwh(wh))}
            for hour in self.hours
            for kind, wh in (("Called", hour.called_wh), ("Delivered", hour.delivered_wh))
            if wh is not None and (self.called_wh or kind == "Delivered")
        ]
        spec = {
            "width": 420,
            "height": 130,
            "data": {"values": values},
            "mark": "bar",
            "encoding": {
                "x": {"field": "hour", "sort": None, "title": None, "axis": {"labelAngle": 0}},
                "xOffset": {"field": "kind"},
                "y": {"field": "MWh", "type": "quantitative"},
                "color": {"field": "kind"},
            },
        }
        figures = "; ".join(f"{each['hour']} {each['kind']} {each['MWh']:.3f}" for each in values)
        return chart(spec, f"MWh by hour: {figures}")


def last_event(actor: Actor) -> LastEvent | None:
    for settlement in current_settlements(actor.program).reverse().only("part_ids"):
        if day := last_day_of(settlement, Performance.visible_to(actor).filter(is_event=True)):
            return LastEvent(day, delivered_against_called(actor, day))
    return None


def trades(actor: Actor) -> list[Trade]:
    latest = Trade.visible_to(actor).select_related("sink").order_by("-start_at", "pk")
    return list(latest[:MOST_TRADES])
