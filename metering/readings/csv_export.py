"""Writes readings as CSV, in a shape that the product reads back."""

from collections.abc import Mapping
from dataclasses import fields
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from drp.common.spreadsheets import csv_lines
from metering.formats.readings import MISSING, QUALITY_NAMES, REJECTED
from metering.local_time import local_time
from metering.readings.overlay import Intervals

HEADER = b"meter,start,end,kwh,quality\r\n"
RECEIVED_HEADER = b"meter,start,end,received_kwh,quality\r\n"
BOTH_HEADER = b"meter,start,end,kwh,quality,received_kwh,received_quality\r\n"


def csv_rows(found: Intervals, codes: Mapping[int, str], zone: ZoneInfo) -> bytes:
    """The rows of one channel, which go under HEADER or RECEIVED_HEADER. A rejected reading has no value."""
    return _rows(found.meter_id, found.start, found.minutes, [(found.wh, found.quality)], codes, zone)


def rows_of_both(delivered: Intervals, received: Intervals, codes: Mapping[int, str], zone: ZoneInfo) -> bytes:
    """The rows under BOTH_HEADER: one for each interval of either channel. Cells of one that lacks it are empty."""
    alone = received.where(delivered.positions_of(received) < 0)
    rows = Intervals(*(np.append(getattr(delivered, each.name), getattr(alone, each.name)) for each in fields(alone)))
    rows = rows.where(np.lexsort((rows.start, rows.meter_id)))
    places = ((each, each.positions_of(rows)) for each in (delivered, received))
    values = [(np.append(each.wh, 0)[at], np.append(each.quality, MISSING)[at]) for each, at in places]
    return _rows(rows.meter_id, rows.start, rows.minutes, values, codes, zone)


def _rows(
    meter_id: np.ndarray,
    start: np.ndarray,
    minutes: np.ndarray,
    channels: list[tuple[np.ndarray, np.ndarray]],
    codes: Mapping[int, str],
    zone: ZoneInfo,
) -> bytes:
    """`channels` are each one's watt-hours and quality."""
    if not len(start):
        return b""
    ids, meter = np.unique(meter_id, return_inverse=True)
    meters = pa.array([next(csv_lines([codes[pk]], ())).removesuffix("\r\n") for pk in ids.tolist()])
    instants, time = np.unique(np.concatenate([start, start + minutes]), return_inverse=True)
    times = pa.array([local_time(minute, zone).isoformat() for minute in instants.tolist()]).take(time)
    cells = [meters.take(meter), times[: len(start)], times[len(start) :]]
    for number, (wh, quality) in enumerate(channels, 1):
        exact = pa.array(wh, mask=(quality == REJECTED) | (quality == MISSING)).cast(pa.decimal128(19, 0))
        names = [name + "\r\n" * (number == len(channels)) for name in ("", *QUALITY_NAMES[1:])]
        cells += [exact.view(pa.decimal128(19, 3)).cast(pa.string()).fill_null(""), pa.array(names).take(quality)]
    rows = pc.binary_join_element_wise(*cells, ",")
    return rows.buffers()[2].to_pybytes()[: pc.sum(pc.binary_length(rows)).as_py()]
