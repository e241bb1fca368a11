"""A month's event and test hours with their baselines and readings, for a range of facilities at a time."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa

from drp.common.columns import schema_of
from drp.common.exact import Mask
from drp.common.hours import DAY
from markets.models import EventHour, MeterTest
from registration.models import Enrolment, Program
from settlement.baselines.method import Method
from settlement.measurement.day_baselines import BASELINES
from settlement.measurement.facility_days import FacilityDays, hours_of
from settlement.models import Performance

PART_FACILITIES = 1000
HOURS = schema_of(
    Performance, ["enrolment_id", "facility_id", "day", "hour", "is_event", "baseline_wh", "metered_wh", "estimated"]
)


class FacilityHours(NamedTuple):
    """An hour that is both tested and called is there once, as an event. Missing energy is null."""

    hours: pa.Table
    baselines: pa.Table

    @classmethod
    def joined(cls, parts: Iterable[Self]) -> Self:
        return cls(*map(pa.concat_tables, zip(_NONE, *parts, strict=True)))


_NONE = FacilityHours(HOURS.empty_table(), BASELINES.empty_table())


def facility_ranges(program: Program, first: date, last: date) -> list[tuple[int, int]]:
    """The first and last facility id of each part. There is none if no hour of those days is called or tested."""
    if not any(model.of(program).filter(day__range=(first, last)).exists() for model in (EventHour, MeterTest)):
        return []
    ids = sorted(set(Enrolment.in_force(program, first, last).values_list("facility", flat=True)))
    parts = (ids[at : at + PART_FACILITIES] for at in range(0, len(ids), PART_FACILITIES))
    return [(part[0], part[-1]) for part in parts]


def measure_range(
    program: Program, method: Method, first: date, last: date, facilities: tuple[int, int]
) -> FacilityHours:
    in_range = Enrolment.in_force(program, first, last).filter(facility__id__range=facilities)
    enrolments = list(in_range.only("facility", "first_date", "last_date").order_by("pk"))
    events, tests = (hours_of(model, program, enrolments, first, last) for model in (EventHour, MeterTest))
    row, day, hour = np.nonzero((events | tests) & _covered(enrolments, first, last)[:, :, None])
    if not len(row):
        return _NONE
    is_event = events[row, day, hour]
    taking_part, row = np.unique(row, return_inverse=True)
    listed = [enrolments[at] for at in taking_part]
    read = FacilityDays(program, method, listed, [first + at * DAY for at in np.unique(day).tolist()])

    baselines, baseline_wh, known = [BASELINES.empty_table()], np.zeros(len(row), np.int64), np.zeros(len(row), bool)
    for index in np.unique(day[is_event]).tolist():
        of_day = is_event & (day == index)
        called, at = np.unique(row[of_day], return_inverse=True)
        of_called = [listed[each] for each in called]
        found = read.work_out(first + index * DAY, of_called)
        baseline_wh[of_day], known[of_day] = found.wh[at, hour[of_day]], found.known[at, hour[of_day]]
        baselines.append(read.kept(found, first + index * DAY, of_called))

    cells = row, day + (first - read.loads.first_date).days, hour
    present = read.loads.present[cells]
    hours = {
        "enrolment_id": np.array([each.pk for each in listed])[row],
        "facility_id": np.array([each.facility_id for each in listed])[row],
        "day": np.datetime64(first) + day,
        "hour": hour + 1,
        "is_event": is_event,
        "baseline_wh": pa.array(baseline_wh, mask=~known),
        "metered_wh": pa.array(read.loads.wh[cells], mask=~present),
        "estimated": read.loads.estimated[cells] & present,
    }
    return FacilityHours(pa.table(hours, schema=HOURS), pa.concat_tables(baselines))


def _covered(enrolments: Sequence[Enrolment], first: date, last: date) -> Mask:
    """[enrolment, day]. An hour goes to the enrolment that now covers its day, and has lapsed if none does."""
    days = np.arange(first.toordinal(), last.toordinal() + 1)
    periods = np.array([(each.first_date.toordinal(), (each.last_date or last).toordinal()) for each in enrolments])
    begins, ends = periods.reshape(-1, 2, 1).transpose(1, 0, 2)
    return np.asarray((begins <= days) & (days <= ends))
