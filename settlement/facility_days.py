"""Reading what a baseline method needs for a day, and keeping its workings."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from drp.common.exact import Mask
from drp.common.hours import DAY, hour_starts
from drp.common.loads import HOURS_A_DAY, Loads
from markets.models import EventHour, Outage
from metering.loads import hourly_loads
from registration.models import EnrolledMeter, Enrolment, Program
from settlement.baselines.method import Baselines, History, Method, Verdict


class DayBaseline(NamedTuple):
    """One facility's baseline for a day: watt-hours by hour ending, empty if there is none."""

    enrolment_id: int
    facility_id: int
    day: date
    wh: dict[int, int]
    workings: dict[str, Any]


# Changes what a method found for some facilities, before it is rounded for good.
Adjust = Callable[[Sequence[Enrolment], History, Baselines], Baselines]


def loads_of(
    program: Program, enrolments: Sequence[Enrolment], first: date, last: date, arrived_by: datetime | None = None
) -> Loads:
    """The summed loads of each enrolment's meters, also from before it began."""
    meters = defaultdict(list)
    counted = EnrolledMeter.of(program).filter(enrolment__in=[enrolment.pk for enrolment in enrolments])
    for enrolment, meter in counted.values_list("enrolment", "meter"):
        meters[enrolment].append(meter)
    return hourly_loads(program, [meters[enrolment.pk] for enrolment in enrolments], first, last, arrived_by=arrived_by)


def event_hours_of(program: Program, enrolments: Sequence[Enrolment], loads: Loads) -> Mask:
    """Each facility's event hours, in the shape of the loads."""
    rows_of = defaultdict(list)
    for row, enrolment in enumerate(enrolments):
        rows_of[enrolment.facility_id].append(row)
    span = (loads.first_date, loads.first_date + (loads.wh.shape[1] - 1) * DAY)
    events = EventHour.of(program).filter(facility__in=rows_of, day__range=span)
    mask = np.zeros(loads.wh.shape, dtype=bool)
    for facility, day, hour in events.values_list("facility", "day", "hour"):
        mask[rows_of[facility], loads.index(day), hour - 1] = True
    return mask


class FacilityDays:
    """Some facilities' loads and events, read once for the baselines of several days."""

    def __init__(
        self,
        program: Program,
        method: Method,
        enrolments: Sequence[Enrolment],
        days: Sequence[date],
        arrived_by: datetime | None = None,
    ) -> None:
        self.program, self.method, self.arrived_by = program, method, arrived_by
        self.row_of = {enrolment.pk: row for row, enrolment in enumerate(enrolments)}
        first = min(method.first_date(day, self._settings(day), program.calendar.is_business_day) for day in days)
        self.loads = loads_of(program, enrolments, first, max(days), arrived_by)
        self.outage_days = frozenset(Outage.of(program).values_list("day", flat=True))
        self.event_hours = event_hours_of(program, enrolments, self.loads)

    def _settings(self, day: date) -> Any:
        return self.method.settings_from(self.program.rules(day))

    def metered(self, enrolment: Enrolment, day: date, hour: int) -> tuple[int | None, bool]:
        """An hour's watt-hours, None if it is missing, and whether any of it was estimated."""
        at = self.row_of[enrolment.pk], self.loads.index(day), hour - 1
        return (int(self.loads.wh[at]), bool(self.loads.estimated[at])) if self.loads.present[at] else (None, False)

    def baselines(self, day: date, enrolments: Sequence[Enrolment], adjust: Adjust | None = None) -> list[DayBaseline]:
        rows, loads = [self.row_of[enrolment.pk] for enrolment in enrolments], self.loads
        events = self.event_hours[rows]
        history = History(
            day,
            Loads(loads.first_date, loads.wh[rows], loads.present[rows], loads.estimated[rows]),
            np.asarray(events.any(axis=2)),
            events[:, loads.index(day)],
            self.program.calendar.is_business_day,
            self.program.calendar.holidays,
            self.outage_days,
            list(hour_starts(day, self.program.zone)),
        )
        found = self.method.work_out(history, self._settings(day))
        if adjust:
            found = adjust(enrolments, history, found)
        raw, factors = found.raw.rounded(), found.factor.decimals()
        return [
            self._kept(found, raw[row].tolist(), factors[row], row, enrolment, day)
            for row, enrolment in enumerate(enrolments)
        ]

    def _kept(
        self, found: Baselines, raw: list[int], factor: Decimal, row: int, enrolment: Enrolment, day: date
    ) -> DayBaseline:
        wh = {hour + 1: int(found.wh[row, hour]) for hour in range(HOURS_A_DAY) if found.known[row, hour]}
        days = {
            str(self.loads.first_date + index * DAY): Verdict(verdict).name.lower().replace("_", "-")
            for index, verdict in enumerate(found.verdicts[row].tolist())
            if verdict
        }
        workings = {
            "method": self.method.name,
            "days": days,
            "factor": f"{factor:f}",
            "raw": {hour: raw[hour - 1] for hour in wh},
            "notes": list(found.notes.get(row, ())),
        }
        return DayBaseline(enrolment.pk, enrolment.facility_id, day, wh, workings)
