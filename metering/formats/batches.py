"""A file's readings as batches of whole meters, so that memory need not grow with the file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from metering.formats.readings import ARRAYS, LAST_MINUTE, Readings
from metering.formats.spool import Spool, groups

KINDS = (np.int32, np.uint8, np.int64, np.uint8, np.int32)  # Of the arrays after `meter`.


class Batch(NamedTuple):
    """Both channels of some meters. Either may be empty."""

    delivered: Readings
    received: Readings

    def channels(self) -> list[tuple[bool, Readings]]:
        """Those that have readings, each after whether it is the received one."""
        return [(bool(at), readings) for at, readings in enumerate(self) if len(readings)]


class Batches:
    """Takes readings in any order, and gives each meter's together."""

    def __init__(self, names: Sequence[str] = ()) -> None:
        self.names = list(names)
        self._index = {name: at for at, name in enumerate(names)}
        self._spools = [Spool(*KINDS), Spool(*KINDS)]
        self.last_line = 0

    @classmethod
    def of(cls, readings: Readings, *, is_received: bool = False) -> Self:
        batches = cls()
        batches.add(readings, is_received=is_received)
        return batches

    def __len__(self) -> int:
        return sum(map(len, self._spools))

    def add(self, readings: Readings, *, is_received: bool = False) -> None:
        """With any `received` that they carry."""
        for name in readings.names:
            if self._index.setdefault(name, len(self.names)) == len(self.names):
                self.names.append(name)
        codes = np.array([self._index[name] for name in readings.names], np.int32)
        self._spools[is_received].add(codes[readings.meter], *(getattr(readings, name) for name in ARRAYS[1:]))
        self.last_line = int(readings.line.max(initial=self.last_line))
        if readings.received:
            self.add(readings.received, is_received=True)

    def extend(self, other: "Batches", names: list[str]) -> None:
        """Take over another's readings, under these names in place of its own, with their lines after those here."""
        before, renamed = self.last_line, dict(zip(other.names, names, strict=True))
        if not self.names and len(set(names)) == len(names):  # Most files have one part, which need not be copied.
            self.names, self._index = names, {name: at for at, name in enumerate(names)}
            self._spools, self.last_line = other._spools, other.last_line
            return
        for batch in other:
            for is_received, readings in batch.channels():
                readings.names, readings.line = [renamed[name] for name in readings.names], readings.line + before
                self.add(readings, is_received=is_received)

    def __iter__(self) -> Iterator[Batch]:
        counts = self._counts()
        return (self._batch(meters, counts) for meters in groups(counts[0] + counts[1]))

    def whole(self) -> Batch:
        return self._batch(range(len(self.names)), self._counts())

    def _counts(self) -> list[np.ndarray]:
        return [spool.counts(len(self.names)) for spool in self._spools]

    def _batch(self, meters: range, counts: list[np.ndarray]) -> Batch:
        names, channels = self.names, []
        for spool, count in zip(self._spools, counts, strict=True):
            wanted = np.zeros(len(names), bool)
            wanted[meters.start : meters.stop] = count[meters.start : meters.stop] > 0
            key, start, minutes, wh, quality, line = spool.take(wanted)
            own, meter = [names[at] for at in np.flatnonzero(wanted)], (np.cumsum(wanted, dtype=np.int32) - 1)[key]
            channels.append(Readings(own, meter, start, minutes, wh, quality, line))
        return Batch(*channels)


@dataclass
class Contents:
    """One channel of a file, in a few figures."""

    meters: list[str] = field(default_factory=list)
    count: int = 0
    total_wh: int = 0
    span: tuple[int, int] = (LAST_MINUTE, 0)
    lengths: np.ndarray = field(default_factory=lambda: np.zeros(61, np.int64))  # The readings of so many minutes.

    def add(self, readings: Readings) -> None:
        """They are of other meters than those before."""
        start, end = readings.span()
        self.meters += readings.names
        self.count += len(readings)
        self.total_wh += readings.total_wh()
        self.span = min(self.span[0], start), max(self.span[1], end)
        for minutes in readings.lengths():
            self.lengths[minutes] += np.count_nonzero(readings.minutes == minutes)

    @property
    def interval_minutes(self) -> int:
        """The commonest length."""
        return int(self.lengths.argmax())


class SettledBatches(Batches):
    """Takes whole meters, sorted and with no overlap, and gives them back so. `contents` are each channel's."""

    def __init__(self, names: Sequence[str] = ()) -> None:
        super().__init__(names)
        self.contents = [Contents(), Contents()]

    def add(self, readings: Readings, *, is_received: bool = False) -> None:
        super().add(readings, is_received=is_received)
        self.contents[is_received].add(readings)

    def drop_received(self) -> None:
        self._spools[1], self.contents[1] = Spool(*KINDS), Contents()

    def rename(self, old: str, new: str) -> None:
        """Once all is added."""
        for names in (self.names, *(each.meters for each in self.contents)):
            names[:] = [new if name == old else name for name in names]
