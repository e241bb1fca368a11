"""The market of the proxy demand resource: day-ahead bids that clear hour by hour."""

from collections.abc import Mapping
from decimal import Decimal

from markets.day_ahead import DayAheadMarket, DayBid
from markets.days import hours_on
from markets.models import Award, Bid, EspLoad, Order
from markets.orders.permissions import own_enrolment
from markets.rulebook import Action, MarketRules
from markets.tiles import day_ahead_tiles
from registration.actors import Actor
from registration.models import Enrolment, Program
from registration.roles import Role


def cleared_hours(bid: Bid, prices: Mapping[int, Decimal]) -> list[int]:
    return [hour for hour, price in prices.items() if price >= (bid.price or 0)]


MARKET = DayAheadMarket(times=lambda rules: (rules.bids_close, rules.awards_at), cleared_hours=cleared_hours)


def bid(actor: Actor, fields: DayBid, order: Order) -> None:
    hours = hours_on(actor.program, fields.day, fields.hours)
    MARKET.place(order, fields, own_enrolment(actor, fields.facility, fields.day), hours)


def price_zones(program: Program) -> set[str]:
    return {zone for pair in Enrolment.of(program).values_list("zone", "details__esp_zone").distinct() for zone in pair}


RULEBOOK = MarketRules(
    actions=[
        Action(
            "bid",
            "Bid",
            [Role.AGGREGATOR],
            DayBid,
            bid,
            "Offer a reduction in any hours of a day, until {bids_close:%H:%M} on the day before. At "
            "{awards_at:%H:%M} each hour clears in full if its day-ahead price is at least yours. "
            "A later bid replaces the day's.",
            beside=Bid,
        )
    ],
    windows=MARKET.windows,
    steps=MARKET.steps,
    scope=MARKET.scope,
    latest_close=MARKET.latest_close,
    repeats=MARKET.repeats,
    horizon=MARKET.horizon,
    after_prices=MARKET.clear_waiting,
    price_zones=price_zones,
    tiles=day_ahead_tiles,
    records=[Bid, Award, EspLoad],
)
