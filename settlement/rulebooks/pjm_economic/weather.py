"""The arithmetic of the weather adjustment. Loads are watt-hours, and temperatures thousandths of a degree."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import Literal, NamedTuple

from drp.common.exact import Integers
from drp.common.hours import DAY

THOUSANDTHS = 1000
SIMPLIFIED_FROM = 85 * THOUSANDTHS
SIMPLIFIED_LEAST_MOVE = Fraction(5, 100)


class Season(NamedTuple):
    name: Literal["summer", "winter"]
    first: date
    last: date

    @classmethod
    def of(cls, day: date) -> "Season":
        if 5 <= day.month <= 10:
            return cls("summer", date(day.year, 5, 1), date(day.year, 10, 31))
        year = day.year - (day.month < 5)
        return cls("winter", date(year, 11, 1), date(year + 1, 4, 30))

    @property
    def year_before(self) -> "Season":
        return Season.of(self.first - 300 * DAY)

    def is_elected_by(self, election: str) -> bool:
        return election in (self.name, "both") or (election, self.name) == ("simplified", "summer")


@dataclass(frozen=True)
class StraightLine:
    intercept: Fraction
    slope: Fraction

    @classmethod
    def fitted(cls, temperatures: Integers, loads: Integers) -> "StraightLine":
        """By least squares. It is level if the temperature never varied."""
        x, y, count = temperatures.astype(object), loads.astype(object), len(loads)
        spread = count * (x * x).sum() - x.sum() ** 2
        slope = Fraction(count * (x * y).sum() - x.sum() * y.sum(), spread) if spread else Fraction()
        return cls((y.sum() - slope * x.sum()) / count, slope)

    def ratio(self, event: Fraction, usual: Fraction) -> Fraction:
        """The fit at one temperature over the fit at another, or 1 where the line shows no load."""
        at_event, at_usual = (self.intercept + self.slope * temperature for temperature in (event, usual))
        return at_event / at_usual if at_event > 0 and at_usual > 0 else Fraction(1)


def mean(temperatures: Integers) -> Fraction:
    return Fraction(int(temperatures.sum()), temperatures.size)
