"""How a facility did in its tested and curtailed hours. Energy is in MWh, which for one hour is also MW."""

from dataclasses import dataclass
from functools import cached_property

from drp.common.exact import Exact, Mask, where


@dataclass(frozen=True)
class JudgedHours:
    """`measured` is false where the hour, or a curtailed hour's baseline, is missing: that is no performance."""

    is_curtailed: Mask
    measured: Mask
    mnc: Exact
    ahc: Exact
    baseline: Exact
    metered: Exact
    pass_share: Exact
    hourly_capacity_price: Exact
    energy_price: Exact
    real_time_price: Exact
    grid_management_price: Exact
    schedule_fee: Exact

    @cached_property
    def curtailed(self) -> Exact:
        return where(self.measured & self.is_curtailed, (self.baseline - self.metered).at_least(0), 0)

    @cached_property
    def shown(self) -> Exact:
        """The load that a test hour showed."""
        return where(self.measured, self.metered, 0)

    @cached_property
    def toward_mnc(self) -> Exact:
        """A curtailment serves AHC first; a test serves MNC first."""
        return where(self.is_curtailed, self.curtailed - self.ahc, self.shown)

    @cached_property
    def toward_ahc(self) -> Exact:
        return where(self.is_curtailed, self.curtailed, self.shown - self.mnc)

    @cached_property
    def mnc_mark(self) -> Exact:
        return self.pass_share * self.mnc

    @cached_property
    def ahc_mark(self) -> Exact:
        return self.pass_share * self.ahc

    @cached_property
    def mnc_passes(self) -> Mask:
        return self.toward_mnc > self.mnc_mark

    @cached_property
    def ahc_passes(self) -> Mask:
        return self.toward_ahc > self.ahc_mark

    @cached_property
    def ahc_performed(self) -> Exact:
        return where(self.ahc_passes, self.ahc, self.toward_ahc.at_least(0))
