"""Hourly loads of many facilities, as metering hands them to the baselines."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

HOURS_A_DAY = 25


@dataclass(frozen=True)
class Loads:
    """Arrays of [facility, day, hour ending - 1]. `wh` means nothing where `present` is false."""

    first_date: date
    wh: NDArray[np.int64]
    present: NDArray[np.bool_]
    estimated: NDArray[np.bool_]

    def index(self, day: date) -> int:
        """Where a day is on the second axis."""
        position = (day - self.first_date).days
        if not 0 <= position < self.wh.shape[1]:
            raise IndexError(f"{day} is outside the loads that were read")
        return position
