"""Knows a meter file that was loaded before by its readings, however it has since been saved, packed or named."""

from collections.abc import Iterator, Sequence

import numpy as np
from django.db.models import Q

from drp.common.hours import DAY
from metering.formats.readings import Readings, instant_of
from metering.models import Source
from metering.readings.overlay import Intervals, accepted_sources, batches, intervals
from registration.models import Program

Status = Source.Status
# Only a file that agrees in these is worth comparing, reading by reading.
SUMMARY = ("readings", "total_kwh", "first_start_utc", "last_end_utc", "interval_minutes")


def earlier_copies(source: Source, readings: Readings, meter_ids: np.ndarray) -> list[Source]:
    """The files with the same summary whose stored readings are all among these. `meter_ids` go with the names."""
    start, end = _span(readings)
    alike = Source.of_sponsor(source.program).filter(
        Q(status__in=[Status.ACCEPTED, Status.WITHDRAWN]) | Q(status=Status.PENDING, participant=source.participant),
        kind=Source.Kind.FILE,
        first_date__lte=instant_of(end).date() + DAY,
        last_date__gte=instant_of(start).date() - DAY,
        **{f"summary__{key}": source.summary[key] for key in SUMMARY},
    )
    return [other for other in alike.order_by("pk") if _is_among(other, readings, meter_ids)]


def _is_among(other: Source, readings: Readings, meter_ids: np.ndarray) -> bool:
    shared = 0
    for given, stored in _beside_stored(other.program, readings, meter_ids, [other.pk]):
        at = stored.positions_of(given)
        same, given = stored.where(at[at >= 0]), given.where(at >= 0)
        if len(same) < len(stored) or (same.wh != given.wh).any() or (same.quality != given.quality).any():
            return False
        shared += len(same)
    return shared > 0


def already_stored(program: Program, readings: Readings, meter_ids: np.ndarray, copies: Sequence[Source]) -> np.ndarray:
    """Which readings are for a time that an accepted source, or one of the copies, already speaks for."""
    source_ids = [copy.pk for copy in copies if copy.status != Status.ACCEPTED]
    source_ids += accepted_sources(program, *_span(readings))
    pairs = _beside_stored(program, readings, meter_ids, source_ids)
    return np.concatenate([stored.overlaps(given) for given, stored in pairs])


def _beside_stored(
    program: Program, readings: Readings, meter_ids: np.ndarray, source_ids: Sequence[int]
) -> Iterator[tuple[Intervals, Intervals]]:
    """The readings in their own order, a batch of meters at a time, with what those sources hold of the meters."""
    span, bounds = _span(readings), readings.meter_bounds()
    for batch in batches(range(len(meter_ids)), *span):
        rows = slice(bounds[batch[0]], bounds[batch[-1] + 1])
        columns = (readings.start[rows], readings.minutes[rows], readings.wh[rows], readings.quality[rows])
        meter_id = meter_ids[readings.meter[rows]]
        given = Intervals(meter_id, *columns, source_id=np.zeros_like(meter_id))
        yield given, intervals(program, meter_ids[batch].tolist(), *span, source_ids)


def _span(readings: Readings) -> tuple[int, int]:
    return int(readings.start.min()), int((readings.start + readings.minutes).max())
