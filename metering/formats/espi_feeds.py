"""The resources of a Green Button feed, and which belongs to which."""

import re
from array import array
from bisect import bisect
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import groupby, pairwise
from operator import attrgetter

from drp.common.refusals import BadFile
from drp.common.tables.questions import quoted
from metering.formats.readings import ACTUAL, ADJUSTED, ESTIMATED, MISSING

RESOURCES = {"UsagePoint", "MeterReading", "ReadingType", "IntervalBlock"}
NUMBER = re.compile(r"[+-]?\d{1,18}(?:\.\d{0,18})?", re.ASCII)

# ESPI's codes of quality, and two of our own for a reading that has no value, or no code.
NO_VALUE, NO_CODE = -2, -1
QUALITIES = {NO_VALUE: MISSING, NO_CODE: ACTUAL, 7: ADJUSTED}
QUALITIES |= dict.fromkeys((0, 17, 18, 19, 14), ACTUAL) | dict.fromkeys((8, 9, 12, 10, 11, 13, 15, 16), ESTIMATED)
DOUBTS = {10: "questionable", 11: "calculated", 13: "mixed", 14: "raw", 15: "weather-normalised", 16: "other"}
CODES = {str(code): code for code in QUALITIES if code >= 0} | {"ACTUAL": 0, "ESTIMATED": 8}


@dataclass
class AtomEntry:
    position: int = 0
    line: int = 0
    kinds: set[str] = field(default_factory=set)
    links: dict[str, list[str]] = field(default_factory=dict)
    fields: dict[str, str] = field(default_factory=dict)
    # Of each reading in turn: a start, how many intervals later it starts, its seconds, its quality code and its line.
    numbers: array = field(default_factory=lambda: array("q"))
    values: list[str] = field(default_factory=list)

    @property
    def address(self) -> str:
        return self.links.get("self", [""])[0]


class Feed:
    def __init__(self, file: str) -> None:
        self.file = file
        self.entries: dict[str, list[AtomEntry]] = {kind: [] for kind in RESOURCES}
        self._by_link: dict[tuple[str, str], AtomEntry] = {}
        self._by_position: dict[str, dict[int, AtomEntry]] = {}
        self._entry = AtomEntry()
        self._reading: dict[str, str] = {}
        self._code = NO_CODE
        # A reading with no time of its own follows on from the start of its block.
        self._block_start, self._later = "", 0

    def visit(self, path: list[str], text: str, attributes: dict[str, str], line: int) -> None:
        tag, entry = path[-1], self._entry
        if tag == "IntervalReading":
            self._add_reading(line)
        elif "IntervalReading" in path:
            if tag not in {"quality", "readingQuality"}:
                self._reading[tag] = text
            elif (code := CODES.get(text.upper())) is not None:
                self._code = max(self._code, code, key=lambda each: (QUALITIES[each], each in DOUBTS, each))
        elif tag in RESOURCES:
            entry.kinds.add(tag)
            entry.line, self._block_start, self._later = line, "", 0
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
            self._entry = AtomEntry(entry.position + 1)

    def _add_reading(self, line: int) -> None:
        reading, code, self._reading, self._code = self._reading, self._code, {}, NO_CODE
        start, later = (reading["start"], 0) if "start" in reading else (self._block_start, self._later)
        seconds, value = reading.get("duration", "0"), reading.get("value", "")
        self._later += 1
        for tag, text in (("start", start), ("duration", seconds), ("value", value or "0")):
            if not NUMBER.fullmatch(text):
                raise BadFile(self.file, f"a reading's {tag} is {quoted(text)}, which is not a number", line)
        self._entry.numbers.extend(
            (int(Decimal(start)), later, int(Decimal(seconds)), code if value else NO_VALUE, line)
        )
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

    def by_position(self, kind: str, block: AtomEntry) -> AtomEntry | None:
        """For a feed with no links: the resource that the order of the entries gives a block, if it gives just one."""
        if kind not in self._by_position:
            self._by_position[kind] = _paired(self.entries[kind], self.entries["IntervalBlock"])
        return self._by_position[kind].get(block.position)

    def _only(self, kind: str) -> AtomEntry | None:
        return self.entries[kind][0] if len(self.entries[kind]) == 1 else None


def _paired(owners: list[AtomEntry], blocks: list[AtomEntry]) -> dict[int, AtomEntry]:
    """Either each owner stands before its run of blocks, or each after it, or there is one for each block."""
    positions = list(map(attrgetter("position"), owners))
    runs = [(after, list(run)) for after, run in groupby(blocks, lambda block: bisect(positions, block.position))]
    if len(runs) == len(owners) and all(later[0] - earlier[0] == 1 for earlier, later in pairwise(runs)):
        return {block.position: owner for owner, (_, run) in zip(owners, runs, strict=True) for block in run}
    if len(runs) == 1 and len(blocks) == len(owners):
        return {block.position: owner for owner, block in zip(owners, blocks, strict=True)}
    return {}
