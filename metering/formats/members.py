"""The documents of an archive or a workbook, each known by its readings."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from metering.formats.batches import Contents
from metering.formats.readings import Readings


@dataclass
class Member:
    """What one would give on each channel if it were read alone. `lines` are its values of `Readings.line`."""

    name: str
    lines: range
    contents: list[Contents] = field(default_factory=lambda: [Contents(), Contents()])
    _meter_digests: list[list[bytes]] = field(default_factory=lambda: [[], []])

    def add(self, readings: Readings, is_received: bool) -> None:
        self.contents[is_received].add(readings)
        self._meter_digests[is_received] += meter_digests(readings)

    def drop_received(self) -> None:
        self.contents[1], self._meter_digests[1] = Contents(), []

    @property
    def digests(self) -> dict[bool, str]:
        """By whether the channel is the received one."""
        return {bool(at): digest_of(each, bool(at)) for at, each in enumerate(self._meter_digests) if each}


def meter_digests(readings: Readings) -> list[bytes]:
    """Of sorted readings, one for each meter."""
    bounds, found = readings.meter_bounds(), []
    columns = ((readings.start, "<i4"), (readings.minutes, "u1"), (readings.wh, "<i8"), (readings.quality, "u1"))
    for at, code in enumerate(readings.names):
        digest = hashlib.sha256(repr(plain_id(code)).encode())
        for column, kind in columns:
            digest.update(np.asarray(column[bounds[at] : bounds[at + 1]], kind).tobytes())
        found.append(digest.digest())
    return found


def digest_of(meters: Iterable[bytes], is_received: bool) -> str:
    """Of one channel. It is the same whatever the order of the meters, or the spelling of their ids."""
    return hashlib.sha256(b"".join([bytes([is_received]), *sorted(meters)])).hexdigest()


def plain_id(code: str) -> str:
    """A meter's id as a spreadsheet may leave it."""
    return re.sub(r"^0*([0-9]+)(?:\.0)?$", r"\1", code).casefold()
