"""Home page figures that several rulebooks show."""

from datetime import date
from decimal import Decimal

from django.db.models import F, Func, IntegerField, QuerySet, Sum

from drp.common.hours import DAY
from drp.common.units import describe_mw
from markets.models import Award, Bid, Dispatch
from markets.rulebook import Tile, market_rules
from registration.access import page_url
from registration.actors import Actor
from registration.models import Enrolment
from registration.roles import Role


def enrolled_today(actor: Actor) -> QuerySet[Enrolment]:
    return Enrolment.in_force(actor.program, actor.program.today()) & Enrolment.visible_to(actor)


def order_url(actor: Actor, action: str) -> str:
    """The form of an order, if the actor gives it."""
    kind = market_rules(actor.program).action(action)
    return page_url(actor.program, "give-order", action) if kind and actor.role in kind.roles else ""


def reducing_now(actor: Actor) -> Tile:
    now = actor.program.now()
    ahead = Dispatch.visible_to(actor).filter(day__gte=actor.program.today(), end_at__gt=now)
    under_way = ahead.filter(start_at__lte=now).count()
    note = f"{ahead.count() - under_way:,} more to come"
    return Tile("Dispatches under way", f"{under_way:,}", note, page_url(actor.program, "dispatches"))


def day_ahead_tiles(actor: Actor) -> list[Tile]:
    if actor.role == Role.ESP:
        return []
    program, today = actor.program, actor.program.today()

    def tile(label: str, model: type[Bid | Award], day: date, page: str) -> Tile:
        rows = model.visible_to(actor).filter(day=day)
        hours = Func(F("hours"), function="cardinality", output_field=IntegerField())
        energy = rows.aggregate(mwh=Sum(F("mw") * hours, default=Decimal(0)))["mwh"]
        return Tile(label, f"{describe_mw(energy)} MWh", f"Facilities: {rows.count():,}", page_url(program, page))

    cleared = [
        tile("Cleared for today", Award, today, "awards"),
        tile("Cleared for tomorrow", Award, today + DAY, "awards"),
    ]
    return cleared if actor.role == Role.IOU else [*cleared, tile("Bid for tomorrow", Bid, today + DAY, "bids")]
