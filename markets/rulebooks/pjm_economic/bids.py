"""Day-ahead bids, which clear for their most valuable run of hours."""

from collections.abc import Mapping, Sequence
from datetime import time
from decimal import Decimal

from drp.common.refusals import Refusal
from drp.common.units import checked_mw
from markets.day_ahead import DayAheadMarket, DayBid
from markets.days import run_on
from markets.models import Bid, Order
from markets.orders.permissions import own_enrolment
from registration.actors import Actor
from registration.models import Enrolment, Participant
from registration.models.periods import Period
from registration.rulebooks.pjm_economic import Facility, Member

BIDS_CLOSE, BIDS_CLEAR = time(12), time(16)
MW_STEP = Decimal("0.1")


def best_run(gains: Mapping[int, Decimal | None], fewest_hours: int, shutdown_cost: Decimal) -> list[int]:
    """The run that gains most, if it covers the cost. On a tie the earlier wins, then the longer.

    `gains` has each hour in order, with None for one that cannot clear.
    """
    hours = list(gains)
    best: tuple[Decimal, int, int] | None = None
    for start in range(len(hours)):
        value = -shutdown_cost
        for length, hour in enumerate(hours[start:], 1):
            if (gain := gains[hour]) is None:
                break
            value += gain
            if length >= fewest_hours and value >= 0 and (best is None or (value, -start, length) > best):
                best = value, -start, length
    return hours[-best[1] :][: best[2]] if best else []


def cleared_hours(bid: Bid, prices: Mapping[int, Decimal]) -> list[int]:
    facility = Facility(**bid.enrolment.details)
    gains = {hour: (prices[hour] - (bid.price or 0)) * bid.mw if hour in prices else None for hour in bid.hours}
    return best_run(gains, facility.minimum_hours, facility.shutdown_cost_on(bid.day))


MARKET = DayAheadMarket(times=lambda rules: (BIDS_CLOSE, BIDS_CLEAR), cleared_hours=cleared_hours)


def bid(actor: Actor, fields: DayBid, order: Order) -> None:
    hours = run_on(actor.program, fields.day, fields.hours)
    enrolment = own_enrolment(actor, fields.facility, fields.day)
    if Member(**enrolment.aggregator.details_on(fields.day)).special_member:
        raise Refusal("not-eligible", "A special member cannot bid. It can reduce in real time.")
    require_no_lmp_contract(enrolment)
    if checked_mw(fields.mw) % MW_STEP:
        raise Refusal("bad-quantity", f"Bid in steps of {MW_STEP} MW, not {fields.mw}.")
    MARKET.place(order, fields, enrolment, hours)


def check_terms(participant: Participant, periods: Sequence[Period]) -> None:
    """No bid may be left on a day on which its aggregator is a special member."""
    bids = Bid.of(participant.program).filter(order__participant=participant).order_by("day")
    for period in periods:
        if Member(**period.details).special_member and (last := bids.filter(day__range=period[:2]).last()):
            raise Refusal(
                "in-use",
                f"A special member cannot bid, and {participant} has a bid for {last.day}. Choose a later day.",
            )


def require_no_lmp_contract(enrolment: Enrolment) -> None:
    if Facility(**enrolment.details).lmp_contract:
        raise Refusal("not-eligible", f"{enrolment} buys at real-time LMP, so it takes part only by dispatch.")
