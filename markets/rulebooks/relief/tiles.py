"""What a home page shows of the program."""

from decimal import Decimal

from django.db.models import Sum

from drp.common.hours import month_of, next_month
from drp.common.units import describe_mw
from markets.models import Award, Bid
from markets.rulebook import Tile
from markets.tiles import enrolled_today, order_url, reducing_now
from registration.access import page_url
from registration.actors import Actor
from registration.roles import Role
from registration.rulebooks.relief import Rules


def tiles(actor: Actor) -> list[Tile]:
    if actor.role == Role.ESP:
        return [reducing_now(actor)]
    program, month = actor.program, month_of(actor.program.today())
    awards, following = Award.visible_to(actor), next_month(month)
    now, later, bid = (
        rows.aggregate(mw=Sum("mw", default=Decimal(0)))["mw"]
        for rows in (
            awards.filter(day=month, facility__in=enrolled_today(actor).values("facility")),
            awards.filter(day=following),
            Bid.visible_to(actor).filter(day=following),
        )
    )
    cost = f"${now * program.rules(program.today(), Rules).energy_price:,.0f} for an hour of it"
    listed = page_url(program, "awards")
    return [
        Tile(f"Reserved for {month:%B}", f"{describe_mw(now)} MW", cost, order_url(actor, "curtail") or listed),
        Tile(
            f"Reserved for {following:%B}",
            f"{describe_mw(later)} MW",
            "" if actor.role == Role.IOU else f"of {describe_mw(bid)} MW bid",
            order_url(actor, "award") or listed,
        ),
        reducing_now(actor),
    ]
