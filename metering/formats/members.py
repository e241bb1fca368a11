"""The documents of an archive or a workbook, each known by its readings."""

import hashlib
import re
from dataclasses import dataclass

import numpy as np

from metering.formats.readings import Readings


@dataclass(frozen=True)
class Member:
    """What one would give if it were read alone. `lines` are its values of `Readings.line` in the whole file."""

    name: str
    lines: range
    meters: list[str]
    span: tuple[int, int]
    count: int
    total_wh: int
    digest: str

    @classmethod
    def of(cls, name: str, lines: range, readings: Readings) -> "Member":
        return cls(
            name, lines, readings.names, readings.span(), len(readings), readings.total_wh(), digest_of(readings)
        )


def digest_of(readings: Readings) -> str:
    """Of sorted readings. It is the same whatever the order of the meters, or the spelling of their ids."""
    digest, bounds = hashlib.sha256(), readings.meter_bounds()
    columns = ((readings.start, "<i4"), (readings.minutes, "u1"), (readings.wh, "<i8"), (readings.quality, "u1"))
    for code, at in sorted((plain_id(code), at) for at, code in enumerate(readings.names)):
        digest.update(repr((code, int(bounds[at + 1] - bounds[at]))).encode())
        for column, kind in columns:
            digest.update(np.asarray(column[bounds[at] : bounds[at + 1]], kind).tobytes())
    return digest.hexdigest()


def plain_id(code: str) -> str:
    """A meter's id as a spreadsheet may leave it."""
    return re.sub(r"^0*([0-9]+)(?:\.0)?$", r"\1", code).casefold()
