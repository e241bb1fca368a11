"""The readings in force: each meter's accepted rows laid over each other, the latest on top."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from django.db import connection

from metering.formats.readings import MISSING, REJECTED, instant_of
from metering.models import Source
from registration.models import Program

BATCH_METER_DAYS = 20_000
ROWS = """
    SELECT id, source_id, meter_id, (date_part('epoch', start_at) / 60)::int, interval_minutes, wh, quality
    FROM metering_readingday
    WHERE meter_id = ANY(%s) AND start_at > %s AND start_at < %s AND source_id = ANY(%s)
"""


class Row(NamedTuple):
    id: int
    source_id: int
    meter_id: int
    midnight: int
    minutes: int
    wh: bytes
    quality: bytes


@dataclass(frozen=True)
class Layer:
    """Rows of one shape. `quality` is MISSING wherever a later row covers the time."""

    minutes: int
    row_id: np.ndarray
    source_id: np.ndarray
    meter_id: np.ndarray
    midnight: np.ndarray
    wh: np.ndarray  # [row, interval]
    quality: np.ndarray

    @property
    def usable(self) -> np.ndarray:
        return (self.quality != MISSING) & (self.quality != REJECTED)

    def by_hour(self, values: np.ndarray) -> np.ndarray:
        """[row, hour of the day], summing the intervals."""
        return np.add.reduceat(values, np.arange(0, values.shape[1], 60 // self.minutes), axis=1, dtype=np.int64)


@dataclass(frozen=True)
class Intervals:
    """The readings in force, rejected ones among them, sorted by meter and start."""

    meter_id: np.ndarray
    start: np.ndarray
    minutes: np.ndarray
    wh: np.ndarray
    quality: np.ndarray
    source_id: np.ndarray

    def __len__(self) -> int:
        return len(self.start)

    @property
    def end(self) -> np.ndarray:
        return self.start + self.minutes

    def where(self, keep: np.ndarray | slice) -> "Intervals":
        return Intervals(*(getattr(self, field.name)[keep] for field in fields(self)))

    def usable(self) -> "Intervals":
        return self.where(self.quality != REJECTED)

    def of_meter(self, meter_id: int) -> "Intervals":
        return self.where(slice(*np.searchsorted(self.meter_id, (meter_id, meter_id + 1))))

    def touching(self, start: int, end: int) -> "Intervals":
        return self.where((self.start < end) & (self.end > start))


def accepted_sources(program: Program, start: int, end: int, arrived_by: datetime | None = None) -> list[int]:
    """The sponsor's accepted sources that may bear on a span of minutes, earliest first."""
    sources = Source.of_sponsor(program).filter(
        status=Source.Status.ACCEPTED,
        first_date__lte=instant_of(end + 1440).date(),
        last_date__gte=instant_of(start - 1440).date(),
    )
    if arrived_by:
        sources = sources.filter(arrived_at__lte=arrived_by)
    return list(sources.order_by("arrived_at", "sequence").values_list("pk", flat=True))


def layers(meter_ids: Collection[int], start: int, end: int, source_ids: Sequence[int]) -> Iterator[Layer]:
    """The days that touch a span, in batches of meters. Of `source_ids`, later ones lie on top."""
    rank = {source_id: position for position, source_id in enumerate(source_ids)}
    for meters in _batches(meter_ids, start, end) if rank else ():
        with connection.cursor() as cursor:
            cursor.execute(ROWS, [meters, instant_of(start - 1500), instant_of(end), list(rank)])
            rows = [row for row in map(Row._make, cursor) if row.midnight + row.minutes * len(row.quality) > start]
        day_of = attrgetter("meter_id", "midnight")
        shapes: dict[tuple[int, int, int], list[Row]] = defaultdict(list)
        for _, group in groupby(sorted(rows, key=day_of), day_of):
            day = list(group)
            if len(day) > 1:
                day = _uncovered(sorted(day, key=lambda row: rank[row.source_id], reverse=True))
            for row in day:
                shapes[row.minutes, len(row.quality), len(row.wh)].append(row)
        yield from map(_layer, shapes.values())


def _uncovered(latest_first: list[Row]) -> list[Row]:
    """A reading that a later one covers even in part no longer counts, since it cannot be split."""
    covered = np.zeros(max(row.minutes * len(row.quality) for row in latest_first), bool)
    rows = []
    for row in latest_first:
        quality = np.frombuffer(row.quality, np.uint8)
        minutes = covered[: row.minutes * len(quality)].reshape(-1, row.minutes)
        counts = (quality != MISSING) & ~minutes.any(axis=1)
        minutes[counts] = True
        if counts.any():
            rows.append(row._replace(quality=(quality * counts).tobytes()))
        if covered.all():
            break
    return rows


def _layer(rows: list[Row]) -> Layer:
    row_ids, source_ids, meter_ids, midnights, minutes, wh, quality = zip(*rows, strict=True)
    width = len(wh[0]) // len(quality[0])
    return Layer(
        minutes[0],
        np.array(row_ids),
        np.array(source_ids),
        np.array(meter_ids),
        np.array(midnights),
        np.frombuffer(b"".join(wh), f"<i{width}").reshape(len(rows), -1),
        np.frombuffer(b"".join(quality), np.uint8).reshape(len(rows), -1),
    )


def intervals(
    program: Program, meter_ids: Collection[int], start: int, end: int, source_ids: Sequence[int] | None = None
) -> Intervals:
    """The intervals that touch a span of minutes: from the accepted sources, unless others are given."""
    source_ids = accepted_sources(program, start, end) if source_ids is None else source_ids
    pieces = [[np.zeros(0, np.int64)] * len(fields(Intervals))]
    for layer in layers(meter_ids, start, end, source_ids):
        row, slot = np.nonzero(layer.quality)
        starts, minutes = layer.midnight[row] + slot * layer.minutes, np.full(len(row), layer.minutes)
        pieces.append(
            [layer.meter_id[row], starts, minutes, layer.wh[row, slot], layer.quality[row, slot], layer.source_id[row]]
        )
    found = Intervals(*map(np.concatenate, zip(*pieces, strict=True))).touching(start, end)
    return found.where(np.lexsort((found.start, found.meter_id)))


def intervals_by_meter(
    program: Program, meter_ids: Collection[int], start: int, end: int
) -> Iterator[tuple[int, Intervals]]:
    """The same for any number of meters, reading a batch of them at a time."""
    source_ids = accepted_sources(program, start, end)
    for batch in _batches(meter_ids, start, end):
        found = intervals(program, batch, start, end, source_ids)
        yield from ((meter_id, found.of_meter(meter_id)) for meter_id in batch)


def _batches(meter_ids: Collection[int], start: int, end: int) -> list[list[int]]:
    meters = sorted(set(meter_ids))
    step = max(1, BATCH_METER_DAYS // max(1, (end - start) // 1440 + 1))
    return [meters[at : at + step] for at in range(0, len(meters), step)]
