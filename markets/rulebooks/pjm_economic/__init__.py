"""The markets of PJM's economic program: day-ahead bids, and real-time reduction by choice or by dispatch."""

from markets.day_ahead import DayBid
from markets.days import FacilityHours
from markets.models import Award, Bid, Dispatch, EspLoad, Filing, Temperature
from markets.rulebook import Action, MarketRules
from markets.rulebooks import _pjm, _pjm_tasks
from markets.rulebooks.pjm_economic import bids, real_time, scopes, site_changes
from markets.tiles import day_ahead_tiles
from registration.roles import Role

RULEBOOK = MarketRules(
    actions=[
        Action(
            "bid",
            "Bid",
            [Role.AGGREGATOR],
            DayBid,
            bids.bid,
            "Offer a reduction for hours in a row, in steps of 0.1 MW, until 12:00 on the day before. At 16:00 the "
            "run of them that gains most at the day-ahead LMP clears, if it covers the shutdown cost. "
            "A later bid replaces the day's.",
            beside=Bid,
        ),
        Action(
            "reduce",
            "Reduce",
            [Role.AGGREGATOR],
            FacilityHours,
            real_time.reduce,
            "Announce a reduction of your own choice, in the 60 minutes up to the start of its first hour. To end it "
            "sooner or later, send it again with the same first hour, by the start of the first hour that changes.",
            beside=Dispatch,
        ),
        Action(
            "dispatch",
            "Dispatch",
            [Role.ISO],
            FacilityHours,
            real_time.dispatch,
            "Call a dispatchable facility for at least its minimum hours, from 16:00 on the day before until the "
            "first hour starts. The notices go at once.",
            beside=Dispatch,
            question="The cost is at the strike price, without any shutdown cost. A dispatch cannot be cancelled.",
            estimate=real_time.estimate,
        ),
        *_pjm.ACTIONS,
        Action(
            "report-change",
            "Report a lasting change",
            [Role.AGGREGATOR],
            site_changes.SiteChange,
            site_changes.report_change,
            "Tell the operator that a site's load has changed by 20% or more, in over half of the hours, "
            "for over 20 days.",
            beside=Filing,
        ),
        Action(
            "adjust-baseline",
            "Adjust a baseline",
            [Role.OPERATOR],
            site_changes.BaselineAdjustment,
            site_changes.adjust_baseline,
            "After the aggregator has reported a lasting change, scale the facility's baselines between two days. "
            "Where adjustments share a day the later holds, so 0% undoes one.",
            beside=Filing,
        ),
    ],
    windows=bids.MARKET.windows,
    steps=bids.MARKET.steps,
    scope=scopes.scope,
    latest_close=bids.MARKET.latest_close,
    enrolled_mw="reduction_mw",
    repeats=bids.MARKET.repeats,
    horizon=bids.MARKET.horizon,
    after_prices=bids.MARKET.clear_waiting,
    check_terms=bids.check_terms,
    tiles=lambda actor: [*day_ahead_tiles(actor), *real_time.tiles(actor)],
    records=[Bid, Award, Dispatch, Filing, EspLoad, Temperature],
    tasks=_pjm_tasks.tasks,
    registered_mw="reduction_mw",
)
