"""What a baseline method is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass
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


@dataclass(frozen=True)
class History:
    """`event_days` is [facility, day] like the loads. `event_hours` is [facility, hour ending - 1] on `day`."""

    day: date
    loads: Loads
    event_days: Mask
    event_hours: Mask
    is_business_day: Callable[[date], bool]


@dataclass(frozen=True)
class Baselines:
    """`wh`, `known` and `raw` are [facility, hour ending - 1]; `verdicts` is [facility, day] like the loads."""

    wh: NDArray[np.int64]
    known: Mask
    raw: Exact
    factor: Exact
    verdicts: NDArray[np.int8]


@dataclass(frozen=True)
class Method:
    """`first_date(day, settings, is_business_day)` is the earliest day whose loads it can need."""

    name: str
    title: str
    settings: type[Fields]
    first_date: Callable[[date, Any, Callable[[date], bool]], date]
    work_out: Callable[[History, Any], Baselines]

    def settings_from(self, rules: Fields) -> Fields:
        """The method's defaults, overridden by the program's parameters of the same names."""
        return self.settings(**{name: value for name, value in rules if name in self.settings.model_fields})
