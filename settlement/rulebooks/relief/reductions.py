"""The reduction in each clock hour of an order, which may start and end within an hour."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from drp.common.exact import Exact, Integers, Mask, where
from drp.common.hours import HOUR, hour_ending
from drp.common.units import WH_PER_MWH
from markets.models import Dispatch
from settlement.measuring import Measured, mask
from settlement.rulebook import MonthRun

MINUTE = timedelta(minutes=1)


@dataclass(frozen=True)
class OrderedHours:
    """Rows run through each order's hours in turn. `late` and `early` are the minutes cut from an hour's two ends."""

    baseline: Exact
    metered: Exact
    hour_before: Exact
    measured: Mask
    late: Integers
    early: Integers

    @property
    def minutes(self) -> Integers:
        return 60 - self.late - self.early

    @property
    def reduction(self) -> Exact:
        # Until a late start the load is taken to have run as in the hour before.
        load = (self.metered * 60 - self.hour_before * self.late) / (60 - self.late)
        own = where(self.measured, self.baseline - load, 0)
        # An order lasts an hour or more, so an hour that ends early always follows another of the same order.
        return own[np.arange(len(self.late)) - (self.early > 0)]


def ordered_hours(run: MonthRun, measured: Measured) -> tuple[OrderedHours, list[Dispatch]]:
    """The measured hours as a table, and the dispatch of each."""
    of_day = defaultdict(list)
    for dispatch in run.own(Dispatch.of(run.program)).filter(day__range=(run.month, run.through)):
        of_day[dispatch.facility_id, dispatch.day].append(dispatch)
    hours, dispatches, before = measured.hours, [], []
    for hour in hours:
        candidates = of_day[hour.enrolment.facility_id, hour.day]
        dispatch = next(d for d in candidates if d.start_at < hour.start_at + HOUR and hour.start_at < d.end_at)
        dispatches.append(dispatch)
        previous = hour_ending(hour.start_at - HOUR, run.program.zone)
        is_late = dispatch.start_at > hour.start_at
        before.append(measured.readings[hour.day].metered(hour.enrolment, *previous)[0] if is_late else 0)
    pairs = list(zip(hours, dispatches, strict=True))
    table = OrderedHours(
        baseline=Exact.of(hour.baseline_wh or 0 for hour in hours) / WH_PER_MWH,
        metered=Exact.of(hour.metered_wh or 0 for hour in hours) / WH_PER_MWH,
        hour_before=Exact.of(wh or 0 for wh in before) / WH_PER_MWH,
        measured=mask(hour.is_measured and wh is not None for hour, wh in zip(hours, before, strict=True)),
        late=np.array([max((each.start_at - hour.start_at) // MINUTE, 0) for hour, each in pairs], int),
        early=np.array([max((hour.start_at + HOUR - each.end_at) // MINUTE, 0) for hour, each in pairs], int),
    )
    return table, dispatches
