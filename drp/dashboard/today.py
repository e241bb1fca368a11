"""Who is called now, and how the last event went."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Count, Q, Sum

from drp.common.charts import chart
from drp.common.units import mwh
from markets.models import EventHour, Trade
from notifications.attention import current_curtailments
from notifications.kinds import MARKET_KINDS
from notifications.models import Notice
from registration.actors import Actor
from registration.roles import Role
from settlement.events import hours_seen
from settlement.models import Settlement
from settlement.summaries import Delivered, delivered_against_called

MOST_NOTICES = 5


@dataclass(frozen=True)
class Calls:
    """`hours` are today's firm (hour, facilities, MW). `answers` counts the notices sent and acknowledged."""

    hours: list[tuple[int, int, Decimal | None]]
    notices: list[Notice]
    answers: dict[str, int] | None


def calls(actor: Actor) -> Calls:
    program = actor.program
    events = EventHour.visible_to(actor).filter(day=program.today())
    hours = list(events.values_list("hour").annotate(Count("pk"), Sum("mw")).order_by("hour"))
    if actor.role == Role.ESP:
        hours = [(hour, facilities, None) for hour, facilities, _ in hours]
    own = Notice.visible_to(actor).filter(recipient=actor.participant, kind__in=MARKET_KINDS)
    standing = own.filter(due_at__lte=program.now(), expires_at__gt=program.now()).defer("facts")
    answers = None
    if actor.sees_every_facility:
        others = current_curtailments(actor).exclude(recipient__role=Role.OPERATOR)
        answers = others.aggregate(sent=Count("pk"), acknowledged=Count("pk", filter=Q(acknowledged_at__isnull=False)))
    return Calls(hours, list(standing.order_by("-due_at")[:MOST_NOTICES]), answers)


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
            if wh is not None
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
        return chart(spec, f"MWh by hour, called on the left and delivered on the right: {figures}")


def last_event(actor: Actor) -> LastEvent | None:
    # Asked a month at a time, the index gives the last day at once.
    for settlement in Settlement.of(actor.program).filter(is_current=True).order_by("-month").only("pk"):
        days = hours_seen(actor, settlement).filter(is_event=True).order_by("day").values_list("day", flat=True)
        if day := days.last():
            return LastEvent(day, delivered_against_called(actor, day))
    return None


def trades(actor: Actor) -> list[Trade]:
    latest = Trade.visible_to(actor).select_related("sink").order_by("-start_at", "pk")
    return list(latest[:MOST_NOTICES])
