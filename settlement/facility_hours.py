"""A month's event and test hours with their baselines and readings, for a range of facilities at a time."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from drp.common.columns import array_of, read_table, schema_of, table_of
from markets.models import EventHour, MeterTest
from registration.models import Enrolment, Program
from settlement.baselines.method import Method
from settlement.facility_days import DayBaseline, FacilityDays
from settlement.models import Baseline, Performance

PART_FACILITIES = 500
HOURS = schema_of(
    Performance, ["enrolment_id", "facility_id", "day", "hour", "is_event", "baseline_wh", "metered_wh", "estimated"]
)
BASELINES = schema_of(Baseline, DayBaseline._fields)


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
    enrolments = in_range.only("facility", "first_date", "last_date").in_bulk()
    hours = _hours(program, first, last, facilities, enrolments.values())
    if not len(hours):
        return _NONE
    ids, rows = np.unique(array_of(hours["enrolment_id"]), return_inverse=True)
    days, day_rows = np.unique(array_of(hours["day"]), return_inverse=True)
    listed, hour, is_event = (
        [enrolments[pk] for pk in ids.tolist()],
        array_of(hours["hour"]),
        array_of(hours["is_event"]),
    )
    read = FacilityDays(program, method, listed, days.tolist())

    baselines: list[DayBaseline] = []
    baseline_wh, known = np.zeros(len(hours), np.int64), np.zeros(len(hours), bool)
    for index in np.unique(day_rows[is_event]):
        of_day = is_event & (day_rows == index)
        called, at = np.unique(rows[of_day], return_inverse=True)
        day, of_called = days[index].item(), [listed[row] for row in called]
        found = read.work_out(day, of_called)
        baseline_wh[of_day], known[of_day] = found.wh[at, hour[of_day] - 1], found.known[at, hour[of_day] - 1]
        baselines += read.kept(found, day, of_called)

    cells = rows, np.array([read.loads.index(day) for day in days.tolist()])[day_rows], hour - 1
    present = read.loads.present[cells]
    hours = hours.append_column("baseline_wh", pa.array(baseline_wh, mask=~known))
    hours = hours.append_column("metered_wh", pa.array(read.loads.wh[cells], mask=~present))
    hours = hours.append_column("estimated", pa.array(read.loads.estimated[cells] & present))
    return FacilityHours(table_of(HOURS, hours), table_of(BASELINES, baselines))


def _hours(
    program: Program, first: date, last: date, facilities: tuple[int, int], enrolments: Iterable[Enrolment]
) -> pa.Table:
    """Each goes to the enrolment that now covers its day. One that none covers has lapsed."""
    key, found = ["facility_id", "day", "hour"], []
    for model in (EventHour, MeterTest):
        rows = read_table(model.of(program).filter(day__range=(first, last), facility__id__range=facilities), *key)
        found.append(rows.append_column("is_event", pa.repeat(model is EventHour, len(rows))))
    hours = pa.concat_tables(found).group_by(key).aggregate([("is_event", "any")]).rename_columns([*key, "is_event"])
    periods = table_of(
        pa.schema({"enrolment_id": pa.int64(), "facility_id": pa.int64(), "first": pa.date32(), "last": pa.date32()}),
        ((each.pk, each.facility_id, each.first_date, each.last_date or last) for each in enrolments),
    )
    covered = (pc.field("first") <= pc.field("day")) & (pc.field("day") <= pc.field("last"))
    return hours.join(periods, "facility_id", join_type="inner").filter(covered)
