"""What a baseline method is given, and what it gives back."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from drp.common.exact import Exact, Mask
from drp.common.loads import Loads
from drp.common.validation import Fields


class Verdict(IntEnum):
    """What became of a day before the event."""

    NOT_CONSIDERED = 0
    USED = 1
    EVENT_DAY = 2
    MISSING_DATA = 3
    OUTAGE_DAY = 4
    LOW_USAGE = 5
    # Collected, but others ranked higher.
    NOT_KEPT = 6
    # An event day, taken for want of others.
    EVENT_DAY_USED = 7

    @property
    def is_averaged(self) -> bool:
        return self in (Verdict.USED, Verdict.EVENT_DAY_USED)

    @property
    def code(self) -> str:
        """As it is stored, and as the API gives it."""
        return self.name.lower().replace("_", "-")

    @classmethod
    def coded(cls, code: str) -> "Verdict":
        return cls[code.upper().replace("-", "_")]

    @property
    def reason(self) -> str:
        return _REASONS[self]


_REASONS = {
    Verdict.NOT_CONSIDERED: "Not considered",
    Verdict.USED: "Used",
    Verdict.EVENT_DAY_USED: "Used, though an event day",
    Verdict.EVENT_DAY: "Left out: an event day",
    Verdict.MISSING_DATA: "Left out: an hour is missing",
    Verdict.OUTAGE_DAY: "Left out: an outage day",
    Verdict.LOW_USAGE: "Left out: too little load",
    Verdict.NOT_KEPT: "Left out: not among the highest",
}
# Given the day, the settings and what a business day is: a day before it.
Reach = Callable[[date, Any, Callable[[date], bool]], date]


@dataclass(frozen=True)
class History:
    """`event_days` is [facility, day] like the loads. `event_hours` is [facility, hour ending - 1] on `day`.

    `hours` are that day's hours ending in the order in which they pass, which differs when the clocks change.
    """

    day: date
    loads: Loads
    event_days: Mask
    event_hours: Mask
    is_business_day: Callable[[date], bool]
    holidays: Collection[date] = ()
    outage_days: Collection[date] = ()
    hours: Sequence[int] = range(1, 25)


@dataclass(frozen=True)
class Baselines:
    """`wh`, `known` and `raw` are [facility, hour ending - 1]; `verdicts` is [facility, day] like the loads."""

    wh: NDArray[np.int64]
    known: Mask
    raw: Exact
    factor: Exact
    verdicts: NDArray[np.int8]
    # By row, sentences on anything that the days and the factor do not explain.
    notes: Mapping[int, Sequence[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Method:
    """`first_date` gives the earliest day whose loads it can need."""

    name: str
    title: str
    settings: type[Fields]
    first_date: Reach
    work_out: Callable[[History, Any], Baselines]
    # The earliest that it needs for most facilities. It gives a verdict on any earlier day that it looks at.
    usual_first_date: Reach | None = None
    # The method in a few sentences, for a baseline's page, which marks each hour's extremes if it `drops_extremes`.
    steps: str = ""
    drops_extremes: bool = False
    # The rulebook whose time zone and holidays it takes where there is no program.
    rulebook: str = ""
    # For that page too: given the settings, the latest day used, its Wh by hour, and the raw baseline's.
    explain_factor: Callable[[Any, date, Mapping[int, int], Mapping[int, int]], str] | None = None

    def settings_from(self, rules: Fields) -> Fields:
        """The parameters of a program that has all the method's settings. Any other lends only its hours.

        In another method's program `baseline_days` means something else, and would turn this into a third method.
        """
        names = self.settings.model_fields.keys()
        taken = names if names <= type(rules).model_fields.keys() else names & {"program_hours"}
        return self.settings(**{name: value for name, value in rules if name in taken})
