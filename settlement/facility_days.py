"""Reading what a baseline method needs for a day, and keeping its workings."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date, datetime
from functools import cache
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from drp.common.columns import array_of, decimal_texts, read_table
from drp.common.exact import Mask
from drp.common.hours import DAY, hour_starts
from drp.common.loads import Loads
from markets.models import EventHour, Outage
from metering.loads import hourly_loads
from registration.models import EnrolledMeter, Enrolment, Program
from settlement.baselines.method import Baselines, History, Method, Verdict
from settlement.verdicts import verdict_name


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
    last = loads.first_date + (loads.wh.shape[1] - 1) * DAY
    facilities, rows = np.unique(np.array([each.facility_id for each in enrolments], np.int64), return_inverse=True)
    events = EventHour.of(program).filter(facility__in=facilities.tolist(), day__range=(loads.first_date, last))
    facility, day, hour = map(array_of, read_table(events, "facility_id", "day", "hour").columns)
    mask = np.zeros((len(facilities), *loads.wh.shape[1:]), dtype=bool)
    mask[np.searchsorted(facilities, facility), (day - np.datetime64(loads.first_date)).astype(int), hour - 1] = True
    return mask[rows]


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
        return self.kept(self.work_out(day, enrolments, adjust), day, enrolments)

    def work_out(self, day: date, enrolments: Sequence[Enrolment], adjust: Adjust | None = None) -> Baselines:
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
        return adjust(enrolments, history, found) if adjust else found

    def kept(self, found: Baselines, day: date, enrolments: Sequence[Enrolment]) -> list[DayBaseline]:
        """With their workings. Most facilities have the same verdicts, so each pattern is read once."""

        @cache
        def days_of(verdicts: bytes) -> dict[str, str]:
            first = self.loads.first_date
            return {str(first + at * DAY): verdict_name(Verdict(each)) for at, each in enumerate(verdicts) if each}

        wh, raw, known = found.wh.tolist(), found.raw.rounded().tolist(), found.known.tolist()
        factors, baselines = decimal_texts(found.factor).to_pylist(), []
        for row, enrolment in enumerate(enrolments):
            workings = {
                "method": self.method.name,
                "days": days_of(found.verdicts[row].tobytes()),
                "factor": factors[row],
                "raw": dict(compress(enumerate(raw[row], 1), known[row])),
                "notes": list(found.notes.get(row, ())),
            }
            by_hour = dict(compress(enumerate(wh[row], 1), known[row]))
            baselines.append(DayBaseline(enrolment.pk, enrolment.facility_id, day, by_hour, workings))
        return baselines
