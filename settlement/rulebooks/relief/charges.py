"""The table of charges. Amounts are in dollars, and a positive one is paid to the aggregator."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from drp.common.exact import Exact, Integers, where
from settlement.charges import charge

LEAST_PAID, MOST_PAID = Decimal("-0.1"), Decimal("1.5")
HALF, QUARTER = Decimal("0.5"), Decimal("0.25")


@dataclass(frozen=True)
class ClockHours:
    """A row for each facility and clock hour of an order. `reserved` and `reduction` are in MW."""

    reserved: Exact
    reduction: Exact
    minutes: Integers
    energy_price: Exact

    @cached_property
    def paid_reduction(self) -> Exact:
        return self.reduction.at_least(self.reserved * LEAST_PAID).at_most(self.reserved * MOST_PAID)

    @cached_property
    def performance(self) -> Exact:
        return (self.reduction / self.reserved).at_least(0).at_most(1)


@dataclass(frozen=True)
class Months:
    """A row for each facility with an award. `energy` is its month's energy payments."""

    reserved: Exact
    reservation_price: Exact
    average_performance: Exact
    energy: Exact

    @cached_property
    def curve(self) -> Exact:
        average = self.average_performance
        return where(average >= HALF, average, where(average >= QUARTER, 2 * average - HALF, 0))

    @cached_property
    def reservation(self) -> Exact:
        return reservation_payment.rounded(self)


@charge(
    "energy-payment",
    "Energy",
    "energy",
    "{paid_reduction} MW ({reduction} reduced, held between −0.1 and 1.5 × {reserved} reserved) × "
    "{minutes} ÷ 60 minutes × {energy_price} $/MWh",
)
def energy_payment(hour: ClockHours) -> Exact:
    return hour.paid_reduction * hour.minutes / 60 * hour.energy_price


@charge(
    "reservation-payment",
    "Reservation",
    "capacity",
    "{reserved} MW × {reservation_price} $/MW-month × {curve}, the curve at an average performance of "
    "{average_performance}",
)
def reservation_payment(month: Months) -> Exact:
    return month.reserved * month.reservation_price * month.curve


@charge("monthly-floor", "Monthly floor", "energy", "−({energy} $ for energy + {reservation} $ for reservation)")
def monthly_floor(month: Months) -> Exact:
    return (-(month.energy + month.reservation)).at_least(0)


ALL = [energy_payment, reservation_payment, monthly_floor]
