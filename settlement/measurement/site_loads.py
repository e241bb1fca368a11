"""One facility's loads, as the monitor compares them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

import numpy as np

from drp.common.loads import Loads
from registration.models import Enrolment, Program

RAISED = Fraction(5, 4)
HISTORY_DAYS = 60
EARLIER_DAYS, FEWEST_EARLIER_DAYS = 15, 5


@dataclass(frozen=True)
class SiteLoads:
    """One enrolment's loads: arrays of [day, hour ending - 1]."""

    program: Program
    enrolment: Enrolment
    loads: Loads
    row: int
    event_days: np.ndarray

    def mean(self, days: Sequence[date], hours: Sequence[int]) -> Fraction:
        """Watt-hours an hour, over those that are present; zero if none is."""
        at = np.ix_([self.loads.index(day) for day in days], [hour - 1 for hour in hours if 1 <= hour <= 24])
        present = self.loads.present[self.row][at]
        return Fraction(int(self.loads.wh[self.row][at][present].sum()), max(int(present.sum()), 1))

    def rise(self, days: list[date], usual: list[date], hours: list[int], beside: list[int]) -> Fraction:
        """How far the load of some hours is above the usual, beyond any rise in the hours beside them."""
        before, around = self.mean(usual, hours), self.mean(usual, beside)
        if before <= 0 or around <= 0:
            return Fraction(1)
        return self.mean(days, hours) / before / max(self.mean(days, beside) / around, Fraction(1))
