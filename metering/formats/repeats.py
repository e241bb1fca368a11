"""Settles readings that cover the same time: equal ones count once, and differing ones are refused."""

from collections.abc import Callable

import numpy as np

from drp.common.refusals import BadFile
from metering.formats.readings import FileNotes, Readings, instant_of

# Each shorter reading may have been rounded to a hundredth of a kWh.
ROUNDING_WH = 10
REMOVE_ONE = "Remove the wrong one"

Place = Callable[[int], str]


def settle_repeats(name: str, readings: Readings, notes: FileNotes, place: Place) -> None:
    """`readings` are sorted. `place` says where the file has a value of `readings.line`."""
    lengths = readings.lengths()
    if len(lengths) > 1:
        readings.keep(np.lexsort((readings.minutes, readings.start, readings.meter)))
    _collapse_equals(name, readings, notes, place)
    for length in lengths[1:]:
        _prefer_shorter(name, readings, length, notes, place)


def _collapse_equals(name: str, readings: Readings, notes: FileNotes, place: Place) -> None:
    same = readings.start[1:] == readings.start[:-1]
    same &= readings.meter[1:] == readings.meter[:-1]
    same &= readings.minutes[1:] == readings.minutes[:-1]
    earlier = np.flatnonzero(same)
    if not len(earlier):
        return
    differing = earlier[readings.wh[earlier] != readings.wh[earlier + 1]]
    if len(differing):
        raise _conflict(name, readings, differing[0], differing[0] + 1, place)
    firsts = np.concatenate(([True], ~same))
    quality = np.maximum.reduceat(readings.quality, np.flatnonzero(firsts))
    readings.keep(firsts)
    readings.quality = quality
    notes.tally(f"{name}: ", len(earlier), "identical repeat", " of a reading counted once.")


def _prefer_shorter(name: str, readings: Readings, length: int, notes: FileNotes, place: Place) -> None:
    keys = readings.keys()
    longer, shorter = np.flatnonzero(readings.minutes == length), np.flatnonzero(readings.minutes < length)
    first = np.searchsorted(keys[shorter] + readings.minutes[shorter], keys[longer], side="right")
    end = np.searchsorted(keys[shorter], keys[longer] + length)
    overlaps = end > first
    if not overlaps.any():
        return
    longer, first, end = longer[overlaps], first[overlaps], end[overlaps]
    sums, spans = (
        np.concatenate(([0], np.cumsum(values[shorter], dtype=np.int64))) for values in (readings.wh, readings.minutes)
    )
    agree = spans[end] - spans[first] == length
    agree &= np.abs(sums[end] - sums[first] - readings.wh[longer]) <= ROUNDING_WH * (end - first)
    if not agree.all():
        at = int(np.argmin(agree))
        raise _conflict(name, readings, longer[at], shorter[first[at]], place)
    keep = np.ones(len(readings), bool)
    keep[longer] = False
    readings.keep(keep)
    notes.tally(f"{name}: ", len(longer), f"{length}-minute reading", " left out as sums of shorter ones.")


def _conflict(name: str, readings: Readings, one: int, other: int, place: Place) -> BadFile:
    one, other = sorted((one, other), key=lambda row: readings.line[row])
    return BadFile(
        name,
        f"{place(readings.line[one])} and {place(readings.line[other])} disagree about meter "
        f"{readings.names[readings.meter[one]]} at {instant_of(readings.start[other]):%Y-%m-%d %H:%M} UTC: "
        f"{readings.wh[one]:,} Wh and {readings.wh[other]:,} Wh. {REMOVE_ONE}",
    )
