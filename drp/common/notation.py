"""How a program's pages write power, energy and hours. Ask `program.notation`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from drp.common import units
from drp.common.hours import REPEATED_HOUR, clock_hours, describe_hours


@dataclass(frozen=True)
class Notation:
    """`energy` turns watt-hours into `energy_unit`, and an hour's into `power_unit`. `hours` takes hours ending."""

    power_unit: str
    energy_unit: str
    energy: Callable[[int], Decimal]
    describe_energy: Callable[[int], str]
    # The kind of a listing's column that holds watt-hours.
    column_kind: Literal["mwh", "kwh"]
    hours: Callable[[Iterable[int]], str]
    uses_clock: bool

    def hour(self, hour: int) -> str:
        """`HE17`, or `4 to 5 pm`."""
        return self.hours([hour]) + " again" * (self.uses_clock and hour == REPEATED_HOUR)


WHOLESALE = Notation("MW", "MWh", units.mwh, lambda wh: f"{units.mwh(wh):,.3f}", "mwh", describe_hours, False)
RETAIL = Notation("kW", "kWh", units.kwh, lambda wh: units.describe_kw(units.kwh(wh)), "kwh", clock_hours, True)
