"""Baselines as they are stored: watt-hours by hour, and the workings behind them."""

import json
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from drp.common.columns import as_json, joined, json_objects, schema_of
from drp.common.exact import Integers, Mask
from drp.common.hours import DAY
from registration.models import Enrolment
from settlement.baselines.method import Baselines, Verdict
from settlement.models import Baseline


class DayBaseline(NamedTuple):
    """One facility's baseline for a day: watt-hours by hour ending, empty if there is none."""

    enrolment_id: int
    facility_id: int
    day: date
    wh: dict[int, int]
    workings: dict[str, Any]


BASELINES = schema_of(Baseline, DayBaseline._fields)


def baseline_table(
    found: Baselines, method: str, first_date: date, day: date, enrolments: Sequence[Enrolment], **more: Any
) -> pa.Table:
    """With the columns of `DayBaseline`. `first_date` is that of the loads from which they were found.

    `more` are further workings, as `json_objects` takes them.
    """
    count = len(enrolments)
    # Most facilities have the same verdicts, so each pattern is written once.
    patterns = pa.array([row.tobytes() for row in found.verdicts], pa.binary()).dictionary_encode()
    days = [
        as_json({str(first_date + at * DAY): Verdict(verdict).code for at, verdict in enumerate(pattern) if verdict})
        for pattern in patterns.dictionary.to_pylist()
    ]
    workings = {
        "method": pa.repeat(as_json(method), count),
        "days": pa.array(days, pa.string()).take(patterns.indices),
        "factor": found.factor,
        "raw": _by_hour(found.raw.rounded(), found.known),
        "notes": pa.array([as_json(found.notes[row]) if row in found.notes else "[]" for row in range(count)]),
        **more,
    }
    ids = [each.pk for each in enrolments], [each.facility_id for each in enrolments]
    columns = [*ids, pa.repeat(day, count), _by_hour(found.wh, found.known), json_objects(count, workings)]
    return pa.table(columns, schema=BASELINES)


def _by_hour(wh: Integers, known: Mask) -> pa.Array:
    """For each facility, a JSON object of its known hours."""
    hours, values = (pa.array(each).cast(pa.string()) for each in (np.nonzero(known)[1] + 1, wh[known]))
    members = joined('"', hours, '":', values)
    offsets = np.concatenate([[0], known.sum(axis=1).cumsum()])
    return joined("{", pc.binary_join(pa.ListArray.from_arrays(offsets, members), ","), "}")


def day_baselines(table: pa.Table) -> list[DayBaseline]:
    return [
        DayBaseline(enrolment, facility, day, {int(at): each for at, each in json.loads(wh).items()}, json.loads(rest))
        for enrolment, facility, day, wh, rest in zip(*table.to_pydict().values(), strict=True)
    ]
