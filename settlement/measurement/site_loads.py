"""One facility's loads, as the monitor compares them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from statistics import median

import numpy as np

from drp.common.hours import DAY, days_from
from drp.common.loads import Loads
from registration.models import Enrolment, Program
from settlement.measurement.undoing import Undoing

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

    def _median(self, days: Sequence[date], hours: Sequence[int]) -> Fraction:
        return median([wh for day in days if (wh := self.mean([day], hours))] or [Fraction(0)])

    def unraised(
        self, days: list[date], usual: list[date], hours: list[int], beside: list[int], spare: Sequence[date] = ()
    ) -> Undoing:
        """Those hours without each day's own `rise`. The usual is the median day's, since others may be raised too.

        A baseline may take `spare` days in their place, so those are lowered as well if they are plainly raised.
        """
        before, around = self._median(usual, hours), self._median(usual, beside)
        if before <= 0 or around <= 0:
            return Undoing()
        found = {
            day: self.mean([day], hours) / before / max(self.mean([day], beside) / around, Fraction(1))
            for day in {*days, *spare}
        }
        rises = {day: rise for day, rise in found.items() if rise > (1 if day in days else RAISED)}
        return Undoing({(self.enrolment.facility_id, day, hour): rises[day] for day in rises for hour in hours})

    def like_days(self, day: date, before: date) -> list[date]:
        """Those before a date that had no event, and are business days if `day` is one, or else are not."""
        is_business_day = self.program.calendar.is_business_day
        days = (
            each
            for each in days_from(self.loads.first_date, before - DAY)
            if is_business_day(each) == is_business_day(day)
        )
        return [each for each in days if not self.event_days[self.loads.index(each)]]

    def read_as(self, levels: Mapping[tuple[date, int], int | None]) -> Undoing:
        """With other Wh, or no reading, in some hours."""
        return Undoing(levels={(self.enrolment.facility_id, *hour): wh for hour, wh in levels.items()})
