"""Reads a meter file of any format into one sorted set of readings."""

import re
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import PurePosixPath
from typing import IO

import numpy as np

from drp.common.refusals import BadFile
from drp.common.tables import limits
from drp.common.tables.archives import FilePart, parts
from drp.common.tables.encodings import opening
from metering.formats import cmep, green_button
from metering.formats.layout import Layout
from metering.formats.members import Member
from metering.formats.options import ReadOptions
from metering.formats.price_files import is_price_part
from metering.formats.readings import MISSING, FileNotes, NotRecognised, Readings, counted, instant_of, joined
from metering.formats.repeats import settle_repeats
from metering.formats.tables import TableReader
from metering.formats.units import RECEIVED

# Many portals send one of these under the name .xls.
WEB_PAGE = re.compile(r"<!doctype html|<html|^<table|office:spreadsheet", re.IGNORECASE)
JSON = re.compile(r'(?:\[\s*)?\{\s*"')


@dataclass(frozen=True)
class MeterFile:
    """Delivered electric energy: at least one reading, sorted by meter and time, with no overlap."""

    readings: Readings
    warnings: list[str]
    understood: dict[str, str]
    members: Sequence[Member] = ()  # Only if it has several.
    received: Readings | None = None  # Energy sent to the grid, as a positive amount, and in the same order.
    layout: Layout | None = None  # The one that its tables were read by, if it has any.

    @property
    def first_start_at(self) -> datetime:
        return instant_of(self.readings.start.min())

    @property
    def last_end_at(self) -> datetime:
        last = self.readings.meter_bounds()[1:] - 1
        return instant_of((self.readings.start[last] + self.readings.minutes[last]).max())

    @property
    def interval_minutes(self) -> int:
        """The commonest length."""
        return int(np.bincount(self.readings.minutes).argmax())


def read_meter_file(name: str, data: bytes | IO[bytes], options: ReadOptions) -> MeterFile:
    """Raises BadFile, or a Question where an option would make the file readable."""
    tables = TableReader(name, options)
    try:
        return _read(name, data, options, tables)
    except BadFile as fault:
        raise tables.refusal(fault) from None


def _read(name: str, data: bytes | IO[bytes], options: ReadOptions, tables: TableReader) -> MeterFile:
    notes = FileNotes()
    readings, members, place = _read_parts(name, data, options, notes, tables)
    received, readings.received = readings.received, None
    if (missing := readings.quality == MISSING).any():
        first = place(readings.line[missing].min())
        notes.warn(f"{name}: {counted(missing.sum(), 'value')} blank or marked missing, first at {first}.")
        readings.keep(~missing)
    if not len(readings):
        notes.left_out |= {RECEIVED: None} if received else {}
        held = f"only {' and '.join(notes.left_out)}, and " if notes.left_out else ""
        raise BadFile(name, f"it holds {held}no readings of delivered electric energy")
    if notes.left_out:
        notes.warn(f"{name}: left out {' and '.join(notes.left_out)}.")
    readings.sort()
    readings.drop_unused_names()
    _check_alignment(name, readings, options, place)
    settle_repeats(name, readings, notes, place)
    try:
        received = _settled_received(name, received, options, notes, place) if received else None
    except BadFile as fault:
        notes.warn(f"Only the delivered readings were taken, because of a fault in the rest: {fault.message}.")
        received, notes.left_out[RECEIVED] = None, None
    if options.meter and len(readings.names) == 1:
        if received and received.names == readings.names:
            received.names = [options.meter]
        readings.names = [options.meter]
    understood = {"Taken": tables.sentence(notes, has_received=bool(received))}
    understood |= {topic: "; ".join(findings) for topic, findings in notes.understood.items()}
    return MeterFile(readings, notes.warnings, understood, members, received, tables.layout())


def _settled_received(
    name: str, received: Readings, options: ReadOptions, notes: FileNotes, place: Callable[[int], str]
) -> Readings | None:
    received.keep(received.quality != MISSING)
    if not len(received):
        return None
    received.sort()
    received.drop_unused_names()
    is_negated = np.maximum.reduceat(received.wh, received.meter_bounds()[:-1]) <= 0
    np.negative(received.wh, out=received.wh, where=is_negated[received.meter])
    _check_alignment(name, received, options, place)
    settle_repeats(name, received, notes, place)
    return received


def _read_parts(
    name: str, data: bytes | IO[bytes], options: ReadOptions, notes: FileNotes, tables: TableReader
) -> tuple[Readings, list[Member], Callable[[int], str]]:
    """All parts as one, their lines numbered straight through; each by itself; and the way back from such a number."""
    pieces: list[Readings] = []
    names: list[str] = []
    last_lines = [0]
    strangers: list[NotRecognised] = []
    count = 0
    for part in parts(name, data):
        try:
            piece = _read_part(part, options, notes, tables)
        except NotRecognised as stranger:
            strangers.append(stranger)
            continue
        stem = PurePosixPath(part.name).name.partition(".")[0]
        channels = [piece, piece.received] if piece.received else [piece]
        for channel in channels:
            channel.names = [meter or options.meter or stem for meter in channel.names]
            channel.line = channel.line + last_lines[-1] if last_lines[-1] else channel.line
        last_lines.append(max(int(channel.line.max(initial=last_lines[-1])) for channel in channels))
        count += len(piece)
        if max(count, last_lines[-1]) > limits.ROWS:
            raise BadFile(name, f"it has more than the limit of {limits.ROWS:,} rows or readings; split it")
        pieces.append(piece)
        names.append(part.name)
    if not pieces:
        raise strangers[0]
    for skipped in strangers:
        notes.warn(f"Skipped {skipped.message}.")

    def place(line: int) -> str:
        index = bisect_left(last_lines, line) - 1
        return f"line {line - last_lines[index]}" + (f" of {names[index]}" if len(names) > 1 else "")

    members = []
    for at, piece in enumerate(pieces if len(pieces) > 1 else ()):
        if len(alone := piece.where(piece.quality != MISSING)):
            alone.sort()
            alone.drop_unused_names()
            settle_repeats(name, alone, FileNotes(), place)
            members.append(Member.of(names[at], range(last_lines[at] + 1, last_lines[at + 1] + 1), alone))
    return joined(pieces), members, place


def _read_part(part: FilePart, options: ReadOptions, notes: FileNotes, tables: TableReader) -> Readings:
    start = opening(part.stream)
    if start.startswith("%PDF") or "\x00" in start[:1000]:
        raise NotRecognised(part.name, "it is not text, XML, Excel, zip or gzip")
    if WEB_PAGE.search(start[:2000]):
        raise NotRecognised(part.name, "it is a web page or an XML spreadsheet; open it and save it as .xlsx or CSV")
    if JSON.match(start):
        raise NotRecognised(part.name, "it is JSON; download it as CSV")
    if not options.layout and is_price_part(part):
        raise NotRecognised(part.name, "it holds prices, not meter readings")
    if start.startswith("<"):
        return green_button.read(part, options, notes)
    if cmep.RECORD.search(start):
        return cmep.read(part, options, notes)
    return tables.read(part, notes)


def _check_alignment(name: str, readings: Readings, options: ReadOptions, place: Callable[[int], str]) -> None:
    """An interval that straddles an hour cannot be given to either."""
    offset = instant_of(readings.start[0]).astimezone(options.time_zone or UTC).utcoffset()
    shift = offset.seconds // 60 % 60 if offset else 0
    if (astray := (readings.start + shift) % readings.minutes != 0).any():
        row = int(np.argmax(astray))
        raise BadFile(
            name,
            f"the {readings.minutes[row]}-minute interval at {place(readings.line[row])} starts at "
            f"{(readings.start[row] + shift) % 60} minutes past the hour, so it does not fit the hours of the clock",
        )
