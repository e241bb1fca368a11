"""Finds gaps, spikes and other anomalies in a set of readings. It changes no reading."""

import itertools
from collections import Counter
from dataclasses import dataclass
from datetime import UTC
from zoneinfo import ZoneInfo

import numpy as np

from metering.formats.readings import ESTIMATED, Readings, counted, instant_of

GAP, SPIKE, STUCK, NEGATIVE = "gap", "spike", "stuck", "negative"
SPIKE_RATIO = 10
SPIKE_PERCENTILE = 90
# Below this, a home's kettle would be a spike.
SPIKE_FLOOR_WATTS = 20_000
STUCK_MINUTES = 24 * 60
MOST_OF_A_KIND = 20  # For each meter.
BATCH_ROWS = 2**20

NOUNS = {GAP: "gap", SPIKE: "spike", STUCK: "stuck run", NEGATIVE: "negative run"}


@dataclass(frozen=True)
class Anomaly:
    """A run of one meter's intervals. Times are minutes since 1970, and `wh` is its first reading."""

    kind: str
    meter: int
    start: int
    end: int
    wh: int | None


def find_anomalies(readings: Readings) -> list[Anomaly]:
    """`readings` are sorted. Of each kind, a meter's longest runs are kept."""
    bounds = readings.meter_bounds()
    cuts = np.unique(np.append(bounds[np.searchsorted(bounds, np.arange(0, len(readings), BATCH_ROWS))], len(readings)))
    found = [each for first, end in itertools.pairwise(cuts) for each in _in_batch(readings, slice(first, end))]
    return sorted(found, key=lambda each: (each.meter, each.start))


def _in_batch(readings: Readings, rows: slice) -> list[Anomaly]:
    meter, start, minutes, wh = readings.meter[rows], readings.start[rows], readings.minutes[rows], readings.wh[rows]
    end = start + minutes
    same_meter = meter[1:] == meter[:-1]
    joined = same_meter & (start[1:] == end[:-1])

    def runs(links: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The first and last row of each chain of linked rows."""
        edges = np.flatnonzero(np.diff(links, prepend=False, append=False))
        return edges[::2], edges[1::2]

    def marked(mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rows = np.flatnonzero(mask)
        links = (np.diff(rows) == 1) & joined[rows[:-1]]
        return rows[np.append(True, ~links)[: len(rows)]], rows[np.append(~links, True)[: len(rows)]]

    first, last = runs(joined & (wh[1:] == wh[:-1]))
    is_long = end[last] - start[first] >= STUCK_MINUTES
    spans = {
        STUCK: (first[is_long], last[is_long]),
        NEGATIVE: marked(wh < 0),
        SPIKE: marked(_spikes(meter, minutes, wh)),
    }
    before = np.flatnonzero(same_meter & ~joined)
    found = _longest(GAP, meter[before], end[before], start[before + 1], None)
    for kind, (first, last) in spans.items():
        found += _longest(kind, meter[first], start[first], end[last], wh[first])
    return found


def _spikes(meter: np.ndarray, minutes: np.ndarray, wh: np.ndarray) -> np.ndarray:
    watts = wh * (60 // minutes)
    firsts = np.flatnonzero(np.diff(meter, prepend=-1))
    ends = np.append(firsts[1:], len(meter))
    most, least = np.maximum.reduceat(watts, firsts), np.minimum.reduceat(watts, firsts)
    spikes = np.zeros(len(wh), bool)
    for at in np.flatnonzero((most > SPIKE_FLOOR_WATTS) & (most > SPIKE_RATIO * least)):
        own = watts[firsts[at] : ends[at]]
        running = own[own > 0]
        rank = (len(running) - 1) * SPIKE_PERCENTILE // 100
        spikes[firsts[at] : ends[at]] = own > max(SPIKE_FLOOR_WATTS, SPIKE_RATIO * np.partition(running, rank)[rank])
    return spikes


def _longest(kind: str, meter: np.ndarray, start: np.ndarray, end: np.ndarray, wh: np.ndarray | None) -> list[Anomaly]:
    order = np.lexsort((start - end, meter))
    kept = order[np.arange(len(order)) - np.searchsorted(meter, meter[order]) < MOST_OF_A_KIND]
    return [
        Anomaly(kind, int(meter[at]), int(start[at]), int(end[at]), None if wh is None else int(wh[at])) for at in kept
    ]


def describe(name: str, readings: Readings, found: list[Anomaly], zone: ZoneInfo | None) -> list[str]:
    """A sentence for each kind of anomaly, and one for the sender's estimates."""
    sentences = []
    for kind, count in Counter(each.kind for each in found).items():
        first = next(each for each in found if each.kind == kind)
        more = "at least " if count >= MOST_OF_A_KIND else ""
        value = "" if first.wh is None else f" ({first.wh:,} Wh)"
        sentences.append(
            f"{name}: {more}{counted(count, NOUNS[kind])}, first in meter {readings.names[first.meter]} "
            f"at {instant_of(first.start).astimezone(zone or UTC):%Y-%m-%d %H:%M %Z}{value}."
        )
    if estimated := np.count_nonzero(readings.quality == ESTIMATED):
        sentences.append(f"{name}: the sender marks {counted(estimated, 'reading')} as estimated.")
    return sentences
