"""Hourly loads of many facilities, as metering hands them to the baselines."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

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

    @classmethod
    def missing(cls, facilities: int, first_date: date, last_date: date) -> "Loads":
        shape = (facilities, (last_date - first_date).days + 1, HOURS_A_DAY)
        return cls(first_date, np.zeros(shape, np.int64), np.zeros(shape, bool), np.zeros(shape, bool))

    @property
    def last_date(self) -> date:
        return self.first_date + timedelta(self.wh.shape[1] - 1)

    def __getitem__(self, rows: slice | NDArray[Any]) -> "Loads":
        return Loads(self.first_date, self.wh[rows], self.present[rows], self.estimated[rows])

    def put(self, rows: slice | NDArray[Any], part: "Loads") -> None:
        """Fill in some days of some facilities."""
        at = rows, slice(self.index(part.first_date), self.index(part.last_date) + 1)
        self.wh[at], self.present[at], self.estimated[at] = part.wh, part.present, part.estimated

    def index(self, day: date) -> int:
        """Where a day is on the second axis."""
        position = (day - self.first_date).days
        if not 0 <= position < self.wh.shape[1]:
            raise IndexError(f"{day} is outside the loads that were read")
        return position
