"""Finds the length of a meter's intervals from the spacing of its stamps, where the table does not give it."""

import itertools

import numpy as np

from drp.common.refusals import BadFile
from drp.common.tables import Question
from metering.formats.options import CHOICES, ReadOptions
from metering.formats.readings import Readings, check_interval

# So many equal steps in a row are a longer interval, not a run of gaps.
STEADY_STEPS = 12


class Lengths:
    """Of one table. A meter with only one time has the length that all the others have."""

    def __init__(self, file: str, options: ReadOptions) -> None:
        self._file, self._options = file, options
        self._found: set[int] = set()
        self._lone_line = 0

    def fill(self, readings: Readings) -> None:
        """`readings` are whole meters, sorted, and their `minutes` are 0 where unknown."""
        given, lone = self._options.interval_minutes, []
        for first, end in itertools.pairwise(readings.meter_bounds().tolist()):
            minutes = readings.minutes[first:end]
            if minutes.all():
                continue
            steps = np.diff(readings.start[first:end])
            if given and not (steps % given).any() and not _is_steady(steps, self._options):
                length = given
            elif steps.any():
                length = _length(self._file, steps, readings.line[first + 1 : end])
            else:
                lone.append((first, end))
                self._lone_line = self._lone_line or int(readings.line[first])
                continue
            minutes[minutes == 0] = length
            self._found.add(length)
        if self._lone_line and len(self._found) != 1:
            cause = "a meter has only one time, so the length of its interval is unknown; give the interval's length"
            choices = CHOICES["interval_minutes"]
            raise Question(self._file, cause, self._lone_line, option="interval_minutes", choices=choices)
        for first, end in lone:
            readings.minutes[first:end] = next(iter(self._found))


def _is_steady(steps: np.ndarray, options: ReadOptions) -> bool:
    """Whether the spacing itself shows another length than the one given."""
    return len(steps) >= STEADY_STEPS and not (steps == options.interval_minutes).any()


def _length(file: str, steps: np.ndarray, lines: np.ndarray) -> int:
    if steps[0] == steps.min() == steps.max():
        check_interval(file, int(steps[0]), int(lines[0]))
        return int(steps[0])
    lines, steps = lines[steps > 0], steps[steps > 0]
    length = int(steps.min())
    check_interval(file, length, int(lines[steps.argmin()]))
    run_starts = np.flatnonzero(np.diff(steps, prepend=0))
    run_lengths = np.diff(run_starts, append=len(steps))
    longer = run_starts[(run_lengths >= STEADY_STEPS) & (steps[run_starts] > length) & (steps[run_starts] <= 60)]
    if len(longer):
        raise BadFile(
            file,
            f"a meter's readings are {length} minutes apart here, but {steps[longer[0]]} minutes apart from line "
            f"{lines[longer[0]]}. Add a column for each interval's end, or split the file where the length changes",
            int(lines[steps.argmin()]),
        )
    return length
