"""Writes readings as CSV, in a shape that the product reads back."""

from collections.abc import Mapping
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from drp.common.spreadsheets import csv_lines
from metering.formats.readings import QUALITY_NAMES, REJECTED
from metering.local_time import local_time
from metering.readings.overlay import Intervals

HEADER = b"meter,start,end,kwh,quality\r\n"


def csv_rows(found: Intervals, codes: Mapping[int, str], zone: ZoneInfo) -> bytes:
    """The rows that go under HEADER. A rejected reading has no value."""
    if not len(found):
        return b""
    ids, meter = np.unique(found.meter_id, return_inverse=True)
    meters = pa.array([next(csv_lines([codes[pk]], ())).removesuffix("\r\n") for pk in ids.tolist()])
    minutes, time = np.unique(np.concatenate([found.start, found.end]), return_inverse=True)
    times = pa.array([local_time(minute, zone).isoformat() for minute in minutes.tolist()]).take(time)
    wh = pa.array(found.wh, mask=found.quality == REJECTED).cast(pa.decimal128(19, 0))
    kwh = wh.view(pa.decimal128(19, 3)).cast(pa.string()).fill_null("")
    quality = pa.array([f"{name}\r\n" for name in QUALITY_NAMES]).take(found.quality)
    rows = pc.binary_join_element_wise(meters.take(meter), times[: len(found)], times[len(found) :], kwh, quality, ",")
    return rows.buffers()[2].to_pybytes()[: pc.sum(pc.binary_length(rows)).as_py()]
