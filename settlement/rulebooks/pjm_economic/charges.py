"""The table of charges. Amounts are in dollars, and a positive one is paid to the participant."""

from decimal import Decimal

from drp.common.exact import Exact
from settlement.charges import charge
from settlement.esp_loads import Shares
from settlement.rulebooks.pjm_economic.rows import Costs, Days, Dispatches, EventHours, Members

JOINING_FEE, FEE_SHARE, MOST_FEES = 500, Decimal("0.1"), 5000


@charge(
    "day-ahead-payment",
    "Day-ahead payment",
    "energy",
    "{cleared} MW × {day_ahead_rate} $/MWh, the rate for an LMP of {day_ahead_lmp} and a retail rate of {retail_rate}",
)
def day_ahead_payment(hour: EventHours) -> Exact:
    return hour.cleared * hour.day_ahead_rate


@charge(
    "day-ahead-make-whole",
    "Day-ahead make-whole",
    "energy",
    "{bid_price} $/MWh bid × {cleared} MWh cleared + {shutdown_cost} $ to shut down − {day_ahead_paid} $ paid",
)
def day_ahead_make_whole(day: Days) -> Exact:
    return (day.bid_price * day.cleared + day.shutdown_cost - day.day_ahead_paid).at_least(0)


@charge(
    "shortfall",
    "Shortfall",
    "penalty",
    "−{shortfall} MWh short of {cleared} cleared × ({real_time_lmp} real-time LMP + {reserve_price} reserves) $/MWh",
)
def shortfall(hour: EventHours) -> Exact:
    return -hour.shortfall * (hour.real_time_lmp + hour.reserve_price)


@charge(
    "real-time-payment",
    "Real-time payment",
    "energy",
    "{real_time_energy} MWh ({performance} performed, {cleared} cleared) × {real_time_rate} $/MWh, "
    "the rate for an LMP of {real_time_lmp} and a retail rate of {retail_rate}",
)
def real_time_payment(hour: EventHours) -> Exact:
    return hour.real_time_energy * hour.real_time_rate


@charge("real-time-floor", "Real-time floor", "energy", "−({real_time_paid} $ of real-time payments in the day)")
def real_time_floor(day: Days) -> Exact:
    return (-day.real_time_paid).at_least(0)


@charge(
    "dispatch-make-whole",
    "Dispatch make-whole",
    "energy",
    "{strike_price} $/MWh strike × {performance} MWh + {shutdown_cost} $ to shut down − {earned} $ earned",
)
def dispatch_make_whole(dispatch: Dispatches) -> Exact:
    return (dispatch.strike_price * dispatch.performance + dispatch.shutdown_cost - dispatch.earned).at_least(0)


@charge(
    "member-fee",
    "Special member's fee",
    "fee",
    "−({joining_fee} $ for the year + 10% of {net_payment} $), within the {room} $ left of the year's limit",
)
def member_fee(member: Members) -> Exact:
    return -(member.joining_fee + member.net_payment * FEE_SHARE).at_most(member.room)


@charge(
    "incentive-cost",
    "Share of incentives",
    "cost",
    "−({amount} $ of incentive) × {weight} ÷ {weights} MWh of real-time load in the zone, in whole cents",
)
def incentive_cost(share: Shares) -> Exact:
    return -share.part


@charge("reduction-cost", "Cost of reductions", "cost", "−({payment} $ paid − {incentive} $ of incentive)")
def reduction_cost(cost: Costs) -> Exact:
    return -(cost.payment - cost.incentive)


@charge(
    "shortfall-credit",
    "Shortfall credit",
    "cost",
    "{shortfall} MWh short × (({real_time_lmp} real-time − {day_ahead_lmp} day-ahead LMP, if positive) + "
    "{reserve_price} reserves) $/MWh",
)
def shortfall_credit(hour: EventHours) -> Exact:
    return hour.shortfall * ((hour.real_time_lmp - hour.day_ahead_lmp).at_least(0) + hour.reserve_price)


ALL = [
    day_ahead_payment,
    day_ahead_make_whole,
    shortfall,
    real_time_payment,
    real_time_floor,
    dispatch_make_whole,
    member_fee,
    incentive_cost,
    reduction_cost,
    shortfall_credit,
]
