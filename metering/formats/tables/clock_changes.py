"""Turns starts on a local clock into UTC, through the hour that is skipped and the hour that is repeated."""

from collections import Counter
from dataclasses import dataclass
from itertools import groupby
from zoneinfo import ZoneInfo

import numpy as np

from drp.common.tables import Question
from metering.formats.readings import MISSING, FileNotes, Readings, instant_of
from metering.local_time import ClockChange, clock_changes, offset_at


@dataclass
class LocalRows:
    """Readings sorted by meter and local start, before their values are rounded."""

    file: str
    readings: Readings
    is_end: np.ndarray
    repeated: np.ndarray
    void: np.ndarray  # Set here for rows whose time does not exist.
    notes: FileNotes

    def to_utc(self, zone: ZoneInfo, in_zone: np.ndarray) -> None:
        start = self.readings.start
        first = int(start.min(initial=2**31 - 1, where=in_zone)) - 1440
        changes = clock_changes(zone, first, int(start.max(initial=0, where=in_zone)) + 1440)
        unmarked = self.repeated & in_zone
        shifts = []
        for change in changes:
            low, high = sorted((change.at + change.before, change.at + change.after))
            rows = np.flatnonzero(in_zone & (start >= low - 60) & (start < high + 60))
            for _, near in groupby(rows.tolist(), self.readings.meter.__getitem__):
                settle = self._skipped if change.after > change.before else self._repeated
                shifts += settle(list(near), change, zone)
            if change.after < change.before:
                unmarked[rows[(start[rows] >= low) & (start[rows] < high)]] = False
        self.void |= unmarked  # A column for the repeated hour, on a day that has none.
        # Both odd hours get the offset from before the change; `shifts` moves the rows that need the other.
        bounds = [change.at + max(change.before, change.after) for change in changes]
        offsets = np.array([offset_at(zone, first), *(change.after for change in changes)], np.int32)
        np.subtract(
            start, offsets[np.searchsorted(bounds, start, "right")] if changes else offsets[0], out=start, where=in_zone
        )
        for row, minutes in shifts:
            start[row] += minutes

    def _skipped(self, rows: list[int], change: ClockChange, zone: ZoneInfo) -> list[tuple[int, int]]:
        readings, size = self.readings, change.after - change.before
        low = change.at + change.before
        taken = {int(readings.start[row]) for row in rows if readings.quality[row] != MISSING}
        shifts = []
        for row in rows:
            start = int(readings.start[row])
            if not low <= start < low + size:
                continue
            is_empty = readings.quality[row] == MISSING or not readings.wh[row]
            if self.is_end[row] and start + int(readings.minutes[row]) == low + size and start - size not in taken:
                shifts.append((row, -size))  # It ends as the clocks jump, and is stamped with the new time.
            elif readings.quality[row] == MISSING or (is_empty and start + size in taken):
                self.void[row] = True
            elif start + size in taken:
                raise Question(
                    self.file,
                    f"{instant_of(start):%Y-%m-%d %H:%M} does not exist in {zone}, but has a reading. If the file "
                    f"keeps standard time all year, give the zone of its stamps as Etc/GMT{-change.before // 60:+}",
                    int(readings.line[row]),
                    option="stamp_zone",
                )
            else:
                self.notes.warn(
                    f"{self.file}: on {instant_of(start):%Y-%m-%d}, readings in the hour that the clocks skip "
                    "were taken for the hour after it, which has none."
                )
        return shifts

    def _repeated(self, rows: list[int], change: ClockChange, _zone: ZoneInfo) -> list[tuple[int, int]]:
        """A time that comes twice is first the earlier one, in the direction in which the file runs."""
        readings, size = self.readings, change.before - change.after
        low = change.at + change.after
        backwards = readings.line[rows[0]] > readings.line[rows[-1]]
        is_marked = any(self.repeated[row] for row in rows)
        rows = sorted(rows, key=readings.line.__getitem__, reverse=bool(backwards))
        if not is_marked and (early := self._repeated_late(rows, low, size)):
            self.notes.warn(
                f"{self.file}: on {instant_of(low):%Y-%m-%d} the hour from {instant_of(low + size):%H:%M} comes twice. "
                "The first was taken as the hour that the clocks repeat."
            )
            return [(row, -size) for row in early]
        seen: Counter[int] = Counter()
        shifts = []
        for row in rows:
            start, shift = int(readings.start[row]), 0
            if self.is_end[row] and start + int(readings.minutes[row]) == low and seen[start] and not is_marked:
                start, shift = start + size, size  # It ends as the clocks go back, and is stamped with the new time.
            if low <= start < low + size and (self.repeated[row] if is_marked else seen[start] % 2):
                shift += size
            seen[start] += 1
            if shift:
                shifts.append((row, shift))
        if any(count == 1 and low <= start < low + size for start, count in seen.items()) and not is_marked:
            self.notes.warn(
                f"{self.file}: on {instant_of(low):%Y-%m-%d} the clocks go back, but a time of the repeated hour "
                "comes only once. It was taken as the first of the two."
            )
        return shifts

    def _repeated_late(self, rows: list[int], low: int, size: int) -> list[int]:
        """Some senders write the hour after the repeated one twice instead. These are the rows of its first run."""
        start, wh = self.readings.start, self.readings.wh
        before = [int(start[row]) for row in rows if low <= start[row] < low + size]
        after = [row for row in rows if start[row] >= low + size]
        first, second = after[: len(before)], after[len(before) :]
        is_twice = all([start[row] - size for row in run] == before for run in (first, second))
        is_copy = all(wh[one] == wh[other] for one, other in zip(first, second, strict=False))
        return first if is_twice and not is_copy and len(set(before)) == len(before) else []
