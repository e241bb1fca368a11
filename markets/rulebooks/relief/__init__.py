"""The markets of the demand relief program: monthly bids and awards, and orders from any minute."""

from markets.models import Award, Bid, Dispatch, Filing, Outage
from markets.rulebook import Action, MarketRules, Repeat
from markets.rulebooks.relief import awards, curtailments, outages, scopes, tiles
from registration.roles import Role
from registration.rulebooks.relief import Rules

RULEBOOK = MarketRules(
    actions=[
        Action(
            "bid",
            "Bid",
            [Role.AGGREGATOR],
            awards.MonthBid,
            awards.bid,
            "Offer at least {minimum_mw} MW for a month, until bidding closes. A later bid replaces the month's.",
            beside=Bid,
        ),
        Action(
            "curtail",
            "Curtail",
            [Role.ISO],
            curtailments.Curtailment,
            curtailments.curtail,
            "For when operating reserves are down to 3%. An order starts on a business day, at least "
            "{notice_minutes} minutes from now, and lasts one to four hours within the program hours. "
            "Its notices go at once. A facility can be called for {hours_per_month} hours a month.",
            beside=Award,
            question="An order cannot be cancelled.",
            estimate=lambda dispatch, rules: (dispatch.mw, rules.energy_price),
        ),
        Action(
            "change-end",
            "Change an order's end",
            [Role.ISO],
            curtailments.NewEnd,
            curtailments.change_end,
            "Extend or shorten every order that has this start, before both its old end and its new. "
            "The notices go again.",
            beside=Dispatch,
        ),
        Action(
            "award",
            "Award a bid",
            [Role.ISO],
            awards.MonthAward,
            awards.award,
            "Reserve a facility's bid, or less of it, before the month starts. Confirm its permit first. "
            "A later award replaces the month's.",
            beside=Bid,
        ),
        Action(
            "confirm-permit",
            "Confirm a permit",
            [Role.ISO],
            awards.Permit,
            awards.confirm_permit,
            "Record that you hold the air district's release letter for a facility's generators.",
            beside=Filing,
        ),
        Action(
            "outage",
            "Record an outage",
            [Role.ISO],
            outages.OutageDay,
            outages.record_outage,
            "Record a day on which firm load was interrupted. Every baseline leaves it out, and this cannot be undone.",
            beside=Outage,
            question="Every baseline then leaves this day out. That cannot be undone.",
        ),
        Action(
            "report-unable",
            "Report that a facility cannot curtail",
            [Role.AGGREGATOR],
            outages.Inability,
            outages.report_unable,
            "The ISO and the operator are told at once. It excuses nothing: the facility can still be called and "
            "is still measured. The operator settles a force majeure by an adjustment.",
            beside=Filing,
            while_suspended=True,
        ),
    ],
    windows=awards.windows,
    scope=scopes.scope,
    latest_close=awards.latest_close,
    repeats=lambda program: [Repeat("bid", "monthly-bid", "month")],
    horizon=lambda program, today: program.last_date,
    price_zones=lambda program: (),
    tiles=tiles.tiles,
    records=[Bid, Award, Dispatch, Filing, Outage],
    notice_minutes=lambda program, day: program.rules(day, Rules).notice_minutes,
)
