"""Cuts readings into local days, and writes a row for each meter and day."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from zoneinfo import ZoneInfo

import numpy as np
from django.db.models import QuerySet

from drp.common.binary_copy import copy_in
from drp.common.hours import DAY, days_from
from metering.formats.readings import MISSING, REJECTED, Readings
from metering.local_time import local_time, midnight
from metering.models import ReadingDay, Source
from metering.readings.overlay import Layer
from registration.models import Meter

COLUMNS = [
    "source_id",
    "meter_id",
    "day",
    "start_at",
    "interval_minutes",
    "wh",
    "quality",
    "whole_hours",
    "is_received",
]
POSTGRES_EPOCH = date(2000, 1, 1)
POSTGRES_EPOCH_MINUTE = midnight(POSTGRES_EPOCH, ZoneInfo("UTC"))
BATCH_ROWS = 4096


@dataclass
class MeterDays:
    """Runs of sorted readings that share a meter, a day and a length: an entry for each run."""

    readings: Readings
    first: np.ndarray
    count: np.ndarray
    meter_id: np.ndarray
    ordinal: np.ndarray  # The day, as date.toordinal has it.
    midnight: np.ndarray
    day_minutes: np.ndarray
    is_received: bool = False

    def __len__(self) -> int:
        return len(self.first)

    def where(self, keep: np.ndarray) -> "MeterDays":
        arrays = (self.first, self.count, self.meter_id, self.ordinal, self.midnight, self.day_minutes)
        first, count, meter_id, ordinal, midnight, day_minutes = (array[keep] for array in arrays)
        return MeterDays(self.readings, first, count, meter_id, ordinal, midnight, day_minutes, self.is_received)

    def keys(self) -> np.ndarray:
        return day_keys(self.meter_id, self.ordinal)

    def span(self) -> tuple[date, date]:
        return date.fromordinal(self.ordinal.min()), date.fromordinal(self.ordinal.max())


def day_keys(meter_id: np.ndarray, ordinal: np.ndarray) -> np.ndarray:
    return meter_id.astype(np.int64) << 20 | ordinal


def split_keys(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Meter ids and day ordinals."""
    return np.divmod(keys, 2**20)


def keys_of(rows: QuerySet[ReadingDay]) -> np.ndarray:
    """The distinct meter-days of stored rows, in order."""
    pairs = [(meter_id, day.toordinal()) for meter_id, day in rows.values_list("meter", "day")]
    return np.unique(day_keys(*np.array(pairs, np.int64).reshape(-1, 2).T))


def cut_into_days(readings: Readings, meters: Sequence[Meter], *, is_received: bool = False) -> MeterDays:
    """`meters` go with `readings.names`. There is at least one reading."""
    first_day = local_time(readings.start.min(), ZoneInfo("UTC")).date() - DAY
    dates = list(days_from(first_day, local_time(readings.start.max(), ZoneInfo("UTC")).date() + 2 * DAY))
    zones = {meter.time_zone for meter in meters}
    midnights = {zone: np.array([midnight(day, ZoneInfo(zone)) for day in dates], np.int32) for zone in zones}
    changes = np.flatnonzero(readings.minutes[1:] != readings.minutes[:-1]) + 1
    bounds = readings.meter_bounds()
    columns: list[list[np.ndarray]] = [[] for _ in range(5)]
    for meter, low, high in zip(meters, bounds.tolist(), bounds[1:].tolist(), strict=False):
        if low == high:
            continue
        starts, edges = readings.start[low:high], midnights[meter.time_zone]
        cuts = low + np.searchsorted(starts, edges)
        own_changes = changes[slice(*np.searchsorted(changes, (low, high)))] if len(changes) else changes
        first = np.union1d(cuts, own_changes) if len(own_changes) else cuts[:-1][cuts[1:] > cuts[:-1]]
        first = first[first < high]
        day = np.searchsorted(edges, readings.start[first], "right") - 1
        values = (
            first,
            np.full(len(first), meter.pk),
            day + first_day.toordinal(),
            edges[day],
            edges[day + 1] - edges[day],
        )
        for column, value in zip(columns, values, strict=True):
            column.append(value)
    first, meter_id, ordinal, midnights_of, day_minutes = map(np.concatenate, columns)
    count = np.diff(first, append=len(readings))
    return MeterDays(readings, first, count, meter_id, ordinal, midnights_of, day_minutes, is_received)


def store_days(source: Source, days: MeterDays) -> None:
    rows = (
        _encoded(source.pk, batch, minutes, *_grids(batch, minutes, width)) for batch, minutes, width in _alike(days)
    )
    copy_in(ReadingDay, COLUMNS, rows)


def layers_of(source_id: int, days: MeterDays) -> list[Layer]:
    """The days as they would be read back once stored."""
    return [
        Layer(
            minutes,
            np.zeros(len(batch), np.int64),
            np.full(len(batch), source_id),
            batch.meter_id,
            batch.midnight.astype(np.int64),
            *_grids(batch, minutes, width),
        )
        for batch, minutes, width in _alike(days)
    ]


def _alike(days: MeterDays) -> Iterator[tuple[MeterDays, int, int]]:
    """Batches of days of one shape, with their intervals' length and number."""
    minutes = days.readings.minutes[days.first].astype(np.int64)
    slots = -(-days.day_minutes // minutes)
    shapes = slots * 100 + minutes
    for shape in np.unique(shapes).tolist():
        alike = np.flatnonzero(shapes == shape)
        for at in range(0, len(alike), BATCH_ROWS):
            yield days.where(alike[at : at + BATCH_ROWS]), shape % 100, shape // 100


def _grids(days: MeterDays, minutes: int, width: int) -> tuple[np.ndarray, np.ndarray]:
    """Watt-hours and quality, as [day, interval]."""
    readings = days.readings
    row = np.repeat(np.arange(len(days)), days.count)
    taken = np.arange(len(row)) + (days.first - (np.cumsum(days.count) - days.count))[row]
    wh, quality = readings.wh[taken], readings.quality[taken]
    if len(row) < len(days) * width:
        slot = row * width + (readings.start[taken] - days.midnight[row]) // minutes
        wh, quality = (_scattered(values, slot, len(days) * width) for values in (wh, quality))
    return wh.reshape(-1, width), quality.reshape(-1, width)


def _encoded(source_id: int, days: MeterDays, minutes: int, wh: np.ndarray, quality: np.ndarray) -> bytes:
    width = wh.shape[1]
    fields = {
        "source_id": (">i8", (), source_id),
        "meter_id": (">i8", (), days.meter_id),
        "day": (">i4", (), days.ordinal - POSTGRES_EPOCH.toordinal()),
        "start_at": (">i8", (), (days.midnight.astype(np.int64) - POSTGRES_EPOCH_MINUTE) * 60_000_000),
        "interval_minutes": (">i2", (), minutes),
        "wh": ("<i4" if np.abs(wh).max() < 2**31 else "<i8", (width,), wh),
        "quality": ("u1", (width,), quality),
        "whole_hours": (">i4", (), _whole_hours(quality, minutes)),
        "is_received": ("u1", (), days.is_received),
    }
    layout: list[tuple] = [("fields", ">i2")]
    for name, (kind, shape, _) in fields.items():
        layout += [(f"{name} size", ">i4"), (name, kind, shape)]
    records = np.empty(len(days), layout)
    records["fields"] = len(fields)
    for name, (_, _, values) in fields.items():
        records[f"{name} size"], records[name] = records.dtype[name].itemsize, values
    return records.tobytes()


def _whole_hours(quality: np.ndarray, minutes: int) -> np.ndarray:
    """A bit mask of each day's complete hours, for SQL to search. Hours past the day's end count as complete."""
    lacking = np.logical_or.reduceat(quality == MISSING, np.arange(0, quality.shape[1], 60 // minutes), axis=1)
    bits = ReadingDay.ALL_HOURS & ~(lacking @ (1 << np.arange(lacking.shape[1])))
    return np.where((quality == REJECTED).any(axis=1), ReadingDay.HAS_REJECTIONS, bits)


def _scattered(values: np.ndarray, positions: np.ndarray, size: int) -> np.ndarray:
    spread = np.zeros(size, values.dtype)
    spread[positions] = values
    return spread
