"""The table of charges. Amounts are in dollars, and a positive one is paid to the aggregator."""

from dataclasses import dataclass

import numpy as np

from drp.common.exact import Exact, Integers, where
from settlement.charges import charge
from settlement.rulebooks.california.performance import JudgedHours


@dataclass(frozen=True)
class Months:
    """A row for each facility with a month-ahead nomination."""

    mnc: Exact
    monthly_capacity_price: Exact
    repeat_penalty_share: Exact
    judged_hours: Integers
    failed_hours: Integers
    failed_events: Integers

    @property
    def left_of_payment(self) -> Exact:
        return mnc_payment.rounded(self) + mnc_penalty.rounded(self)


@dataclass(frozen=True)
class NominatedHours:
    ahc: Exact
    hourly_capacity_price: Exact


@charge("mnc-payment", "Monthly capacity", "capacity", "{mnc} MW × {monthly_capacity_price} $/MW-month")
def mnc_payment(month: Months) -> Exact:
    return month.mnc * month.monthly_capacity_price


@charge("ahc-payment", "Additional hourly capacity", "capacity", "{ahc} MW × {hourly_capacity_price} $/MW-hour")
def ahc_payment(hour: NominatedHours) -> Exact:
    return hour.ahc * hour.hourly_capacity_price


@charge("energy-payment", "Energy curtailed", "energy", "{curtailed} MWh curtailed × {energy_price} $/MWh")
def energy_payment(hour: JudgedHours) -> Exact:
    return hour.curtailed * hour.energy_price


@charge(
    "over-performance-payment",
    "Over-performance",
    "capacity",
    "({curtailed} MW curtailed − {mnc} MNC − {ahc} AHC) × {hourly_capacity_price} $/MW-hour",
)
def over_performance_payment(hour: JudgedHours) -> Exact:
    return (hour.curtailed - hour.mnc - hour.ahc).at_least(0) * hour.hourly_capacity_price


@charge(
    "mnc-penalty",
    "Monthly capacity penalty",
    "penalty",
    "−{mnc} MW × {monthly_capacity_price} $/MW-month × {failed_hours} failed ÷ {judged_hours} judged hours",
)
def mnc_penalty(month: Months) -> Exact:
    return -month.mnc * month.monthly_capacity_price * month.failed_hours / np.maximum(month.judged_hours, 1)


@charge(
    "repeat-penalty",
    "Repeat failure penalty",
    "penalty",
    "{failed_events} failed events: −(the lesser of {repeat_penalty_share} × {mnc} MW × "
    "{monthly_capacity_price} $/MW-month and the {left_of_payment} $ left of the payment)",
)
def repeat_penalty(month: Months) -> Exact:
    penalty = month.repeat_penalty_share * month.mnc * month.monthly_capacity_price
    return where(month.failed_events >= 2, -penalty.at_most(month.left_of_payment), 0)


@charge(
    "ahc-penalty",
    "Additional capacity penalty",
    "penalty",
    "−({ahc} MW AHC − {ahc_performed} performed) × {hourly_capacity_price} $/MW-hour",
)
def ahc_penalty(hour: JudgedHours) -> Exact:
    return -(hour.ahc - hour.ahc_performed) * hour.hourly_capacity_price


@charge(
    "energy-penalty",
    "Energy penalty",
    "penalty",
    "−({mnc} MNC + {ahc} AHC − {curtailed} MWh curtailed) × "
    "({real_time_price} real-time + {grid_management_price} grid management) $/MWh",
)
def energy_penalty(hour: JudgedHours) -> Exact:
    shortfall = (hour.mnc + hour.ahc - hour.curtailed).at_least(0)
    return -shortfall * (hour.real_time_price + hour.grid_management_price).at_least(0)


@charge("schedule-fee", "Schedule fee", "fee", "−({mnc} MNC + {ahc} AHC) MWh × {schedule_fee} $/MWh")
def schedule_fee(hour: JudgedHours) -> Exact:
    return -(hour.mnc + hour.ahc) * hour.schedule_fee


ALL = [
    mnc_payment,
    ahc_payment,
    energy_payment,
    over_performance_payment,
    mnc_penalty,
    repeat_penalty,
    ahc_penalty,
    energy_penalty,
    schedule_fee,
]
