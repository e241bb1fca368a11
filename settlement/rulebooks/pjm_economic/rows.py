"""The tables that the charges are worked over. Energy is in MWh, which for one hour is also MW."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from drp.common.exact import Exact, Mask, where


@dataclass(frozen=True)
class EventHours:
    """One day's event hours. `cleared` is zero in an hour that no bid cleared for."""

    cleared: Exact
    performance: Exact
    lmp_contract: Mask
    retail_rate: Exact
    day_ahead_lmp: Exact
    real_time_lmp: Exact
    reserve_price: Decimal
    incentive_threshold: Decimal
    under_cap: bool

    def pays_in_full(self, lmp: Exact) -> Mask:
        return (lmp >= self.incentive_threshold) & self.under_cap

    def rate(self, lmp: Exact) -> Exact:
        return where(self.pays_in_full(lmp), lmp, (lmp - self.retail_rate).at_least(0))

    def incentive(self, energy: Exact, lmp: Exact) -> Exact:
        return Exact(where(self.pays_in_full(lmp), energy * lmp.at_most(self.retail_rate), 0).rounded(2), 100)

    @cached_property
    def day_ahead_rate(self) -> Exact:
        return self.rate(self.day_ahead_lmp)

    @cached_property
    def real_time_rate(self) -> Exact:
        return self.rate(self.real_time_lmp)

    @cached_property
    def delivered(self) -> Exact:
        return self.performance.at_least(0)

    @cached_property
    def shortfall(self) -> Exact:
        return (self.cleared - self.delivered).at_least(0)

    @cached_property
    def real_time_energy(self) -> Exact:
        energy = where(self.cleared > 0, (self.performance - self.cleared).at_least(0), self.performance)
        return where(self.lmp_contract, 0, energy)


@dataclass(frozen=True)
class Days:
    """A row for each facility with an event hour in the day."""

    bid_price: Exact
    cleared: Exact
    shutdown_cost: Exact
    day_ahead_paid: Exact
    real_time_paid: Exact


@dataclass(frozen=True)
class Dispatches:
    strike_price: Exact
    performance: Exact
    shutdown_cost: Exact
    earned: Exact


@dataclass(frozen=True)
class Costs:
    payment: Exact
    incentive: Exact


@dataclass(frozen=True)
class Members:
    """A row for each special member. `room` is what the year's earlier fees leave of their limit."""

    joining_fee: Exact
    net_payment: Exact
    room: Exact
