"""Green Button: an Atom feed of ESPI resources, tied together by their links."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise
from operator import itemgetter

from drp.common.refusals import BadFile
from drp.common.tables.archives import FilePart
from drp.common.tables.questions import quoted
from metering.formats.readings import (
    ACTUAL,
    ADJUSTED,
    ESTIMATED,
    LONGER_THAN_AN_HOUR,
    MISSING,
    Collector,
    FileNotes,
    NotRecognised,
    Readings,
    check_interval,
)
from metering.formats.units import UNITS, Unit, other_than_delivered, unit_in, watt_hours, words_of
from metering.formats.xml_walk import walk

# The codes of the ESPI schema.
ELECTRIC_UNITS = {"72": "Wh", "38": "W"}
OTHER_UNITS = {"169": "gas", "128": "water"} | dict.fromkeys(("61", "63", "71", "73"), "reactive or apparent power")
OTHER_SERVICES = {"1": "gas", "2": "water"}
OTHER_COMMODITIES = {"7": "gas", "8": "gas", "9": "water"}
FORWARD, NET, REVERSE = "1", "4", "19"
RUNNING_TOTALS = {"1", "2", "3", "9"}
QUALITIES = {"7": ADJUSTED, "8": ESTIMATED, "9": ESTIMATED, "12": ESTIMATED, "ESTIMATED": ESTIMATED}

RESOURCES = {"UsagePoint", "MeterReading", "ReadingType", "IntervalBlock"}
NUMBER = re.compile(r"[+-]?\d{1,18}(?:\.\d{0,18})?", re.ASCII)


@dataclass
class AtomEntry:
    line: int = 0
    kinds: set[str] = field(default_factory=set)
    links: dict[str, list[str]] = field(default_factory=dict)
    fields: dict[str, str] = field(default_factory=dict)
    # Of each reading in turn: a start, how many intervals later it starts, its seconds, its quality and its line.
    numbers: array = field(default_factory=lambda: array("q"))
    values: list[str] = field(default_factory=list)

    @property
    def address(self) -> str:
        return self.links.get("self", [""])[0]


@dataclass(frozen=True)
class Series:
    block: AtomEntry
    meter: str
    reading_type: dict[str, str]
    unit: str

    @property
    def rank(self) -> tuple[bool, bool]:
        """Of a meter's series the lowest are used: delivered before net, and energy before demand."""
        return self.reading_type.get("flowDirection") == NET, UNITS[self.unit].is_power


def read(part: FilePart, notes: FileNotes) -> Readings:
    feed = _Feed(part.name)
    walk(part, feed.visit)
    if not feed.entries["IntervalBlock"]:
        raise NotRecognised(part.name, "it is XML, but has no Green Button interval readings")
    notes.note("Format", "Green Button XML")
    notes.note("Times", "starts of intervals, in UTC")
    found = [series for block in feed.entries["IntervalBlock"] if (series := _series(feed, block, notes))]
    usable = list(_without_registers(found, notes))
    best: dict[str, tuple[bool, bool]] = {}
    for series in usable:
        best[series.meter] = min(series.rank, best.get(series.meter, series.rank))
    collector = Collector(part.name)
    for series in usable:
        if series.rank == best[series.meter]:
            _collect(series, collector, notes)
        else:
            notes.left_out["net energy" if series.rank[0] else "demand"] = None
    return collector.readings()


class _Feed:
    def __init__(self, file: str) -> None:
        self.file = file
        self.entries: dict[str, list[AtomEntry]] = {kind: [] for kind in RESOURCES}
        self._by_link: dict[tuple[str, str], AtomEntry] = {}
        self._entry = AtomEntry()
        self._reading: dict[str, str] = {}
        # A reading with no time of its own follows on from the start of its block.
        self._block_start, self._position = "", 0

    def visit(self, path: list[str], text: str, attributes: dict[str, str], line: int) -> None:
        tag, entry = path[-1], self._entry
        if tag == "IntervalReading":
            self._add_reading(line)
        elif "IntervalReading" in path:
            if tag not in {"quality", "readingQuality"}:
                self._reading[tag] = text
            elif text in QUALITIES:
                self._reading["quality"] = text
        elif tag in RESOURCES:
            entry.kinds.add(tag)
            entry.line, self._block_start, self._position = line, "", 0
        elif tag == "link" and "entry" in path:
            entry.links.setdefault(attributes.get("rel", ""), []).append(attributes.get("href", "").rstrip("/"))
        elif path[-2:-1] == ["ReadingType"] and "IntervalBlock" not in path:
            entry.fields[tag] = text
        elif path[-3:] == ["IntervalBlock", "interval", "start"]:
            self._block_start = text
        elif path[-3:-1] == ["IntervalBlock", "interval"]:
            entry.fields[tag] = text
        elif path[-2:] == ["ServiceCategory", "kind"]:
            entry.fields["service"] = text
        if tag == "entry" or len(path) == 1:
            for kind in entry.kinds:
                self.entries[kind].append(entry)
                for link in (*entry.links.get("self", ()), *entry.links.get("related", ())):
                    self._by_link.setdefault((kind, link), entry)
            self._entry = AtomEntry()

    def _add_reading(self, line: int) -> None:
        reading, self._reading = self._reading, {}
        start, later = (reading["start"], 0) if "start" in reading else (self._block_start, self._position)
        seconds, value = reading.get("duration", "0"), reading.get("value", "")
        self._position += 1
        for tag, text in (("start", start), ("duration", seconds), ("value", value or "0")):
            if not NUMBER.fullmatch(text):
                raise BadFile(self.file, f"a reading's {tag} is {quoted(text)}, which is not a number", line)
        quality = QUALITIES.get(reading.get("quality", ""), ACTUAL) if value else MISSING
        self._entry.numbers.extend((int(Decimal(start)), later, int(Decimal(seconds)), quality, line))
        self._entry.values.append(value or "0")

    def owner(self, kind: str, entry: AtomEntry) -> AtomEntry | None:
        """The resource that links to `entry` or whose address is above it, or else the only one of its kind."""
        for address in (entry.address, *entry.links.get("up", ())):
            while address:
                if found := self._by_link.get((kind, address)):
                    return found
                address = address.rpartition("/")[0]
        return self._only(kind)

    def reading_type(self, meter_reading: AtomEntry | None) -> AtomEntry | None:
        for link in meter_reading.links.get("related", ()) if meter_reading else ():
            if found := self._by_link.get(("ReadingType", link)):
                return found
        return self._only("ReadingType")

    def _only(self, kind: str) -> AtomEntry | None:
        return self.entries[kind][0] if len(self.entries[kind]) == 1 else None


def _series(feed: _Feed, block: AtomEntry, notes: FileNotes) -> Series | None:
    if "unitOfMeasure" in block.fields:
        return _self_described(block, notes)
    meter_reading = feed.owner("MeterReading", block)
    point = feed.owner("UsagePoint", meter_reading or block)
    if point and (service := OTHER_SERVICES.get(point.fields.get("service", ""))):
        notes.left_out[service] = None
        return None
    reading_type = feed.reading_type(meter_reading)
    if not reading_type or "uom" not in reading_type.fields:
        raise BadFile(feed.file, "no link leads from these readings to a ReadingType with a unit", block.line)
    if other := _other_than_delivered(reading_type.fields):
        notes.left_out[other] = None
        return None
    named = re.search(r"UsagePoint/([^/?]+)", f"{point.address if point else ''}?{block.address}")
    if not named and len(feed.entries["UsagePoint"]) > 1 and not (point and point.address):
        raise BadFile(feed.file, "no link says which usage point these readings belong to", block.line)
    meter = named[1] if named else point.address.rpartition("/")[2] if point else ""
    return Series(block, meter, reading_type.fields, ELECTRIC_UNITS[reading_type.fields["uom"]])


def _self_described(block: AtomEntry, notes: FileNotes) -> Series | None:
    """Some senders leave out the other resources, and name the meter and the unit in the block itself."""
    said = block.fields
    unit = unit_in(words_of(said["unitOfMeasure"]))
    other = other_than_delivered(words_of(f"{said.get('serviceType', '')} {said['unitOfMeasure']}"))
    if other or not unit:
        notes.left_out[other or f"readings in the unit {quoted(said['unitOfMeasure'])}"] = None
        return None
    return Series(block, said.get("servicePointId", ""), {"intervalLength": said.get("secondsPerInterval", "")}, unit)


def _other_than_delivered(reading_type: dict[str, str]) -> str | None:
    unit, direction = reading_type["uom"], reading_type.get("flowDirection", FORWARD)
    if other := OTHER_COMMODITIES.get(reading_type.get("commodity", "")) or OTHER_UNITS.get(unit):
        return other
    if unit not in ELECTRIC_UNITS:
        return f"readings in the unit coded {quoted(unit)}"
    if direction == REVERSE:
        return "energy received from the customer"
    if direction not in {"0", FORWARD, NET}:
        return f"energy in the direction coded {quoted(direction)}"
    return None


def _without_registers(found: list[Series], notes: FileNotes) -> Iterator[Series]:
    """Some senders put a register's codes on interval energy, so the values must also rise through all the blocks."""
    channels = defaultdict(list)
    for series in found:
        channels[series.meter, *series.reading_type.items()].append(series)
    for channel in channels.values():
        if channel[0].reading_type.get("accumulationBehaviour") in RUNNING_TOTALS:
            timed = (pair for each in channel for pair in zip(each.block.numbers[::5], each.block.values, strict=True))
            in_order = [Decimal(value) for _, value in sorted(timed, key=itemgetter(0))]
            if all(earlier <= later for earlier, later in pairwise(in_order)):
                notes.left_out["register totals"] = None
                continue
        yield from channel


def _collect(series: Series, collector: Collector, notes: FileNotes) -> None:
    block, file = series.block, collector.file
    multiplier, length = (series.reading_type.get(tag) or "0" for tag in ("powerOfTenMultiplier", "intervalLength"))
    if not re.fullmatch(r"[+-]?[01]?[0-9]", multiplier) or not re.fullmatch(r"[0-9]{1,12}", length):
        raise BadFile(file, "the multiplier or interval length of these readings' type is damaged", block.line)
    unit = Unit(UNITS[series.unit].power_of_ten + int(multiplier), UNITS[series.unit].is_power)
    notes.note("Unit", series.unit + (f" × 10^{int(multiplier)}" if int(multiplier) else ""))
    if series.rank[0]:
        notes.warn(f"{file}: meter {series.meter} has net energy only, which was taken as delivered.")
    for index, value in enumerate(block.values):
        start, later, seconds, quality, line = block.numbers[5 * index : 5 * index + 5]
        minutes = ((seconds or int(length)) + 1) // 60
        if minutes > 60:
            notes.left_out[LONGER_THAN_AN_HOUR] = None
            continue
        check_interval(file, minutes, line)
        if quality == ACTUAL:
            quality = QUALITIES.get(series.reading_type.get("defaultQuality", ""), ACTUAL)
        wh = watt_hours(Decimal(value), unit, minutes)
        collector.add(series.meter, (start + 30) // 60 + later * minutes, minutes, wh, quality, line)
