"""The table of charges. Amounts are in dollars, and a positive one is paid to the participant."""

from dataclasses import dataclass
from functools import cached_property

from drp.common.exact import Exact
from settlement.charges import charge
from settlement.esp_loads import Shares
from settlement.rulebooks._pjm.claims import beyond


@dataclass(frozen=True)
class EmergencyHours:
    """`difference` is baseline less metered, or the generator's output. Energy is in MWh."""

    difference: Exact
    loss_factor: Exact
    load_management: Exact
    real_time_lmp: Exact
    floor_price: Exact

    @cached_property
    def reduction(self) -> Exact:
        return self.difference.at_least(0) * self.loss_factor

    @cached_property
    def paid_reduction(self) -> Exact:
        return beyond(self.reduction, self.load_management)


@charge(
    "emergency-payment",
    "Emergency payment",
    "energy",
    "({difference} MWh × {loss_factor} loss factor − {load_management} under load management) × "
    "the higher of {real_time_lmp} real-time LMP and {floor_price} $/MWh",
)
def emergency_payment(hour: EmergencyHours) -> Exact:
    return hour.paid_reduction * hour.real_time_lmp.at_least(hour.floor_price)


@charge(
    "emergency-cost",
    "Share of emergency payments",
    "cost",
    "−{amount} $ paid × {weight} ÷ {weights} MWh over day-ahead load (or of load, if no ESP was over), in whole cents",
)
def emergency_cost(share: Shares) -> Exact:
    return -share.part


ALL = [emergency_payment, emergency_cost]
