"""The cells that a scan has gathered, which may be too many for memory."""

import numpy as np

from metering.formats.readings import MISSING
from metering.formats.spool import Spool
from metering.formats.tables.values import BLANK, Columns


class GatheredCells:
    """`spool` has each one's channel, moment, quality, line and value. A blank is missing, and its value is 0."""

    def __init__(self) -> None:
        self.spool = Spool(np.int32, np.uint8, np.int32, np.int64)
        self.used = np.zeros(0, bool)  # For each moment up to the last in use: whether any cell has it,
        self.filled = np.zeros(0, bool)  # and whether any has a value other than zero.

    def add(self, written: np.ndarray, columns: Columns) -> None:
        moment, quality = columns["moment"], columns["quality"].copy()
        if (blank := written == BLANK).any():
            quality[blank], written[blank] = MISSING, 0
        if (more := int(moment.max()) + 1 - len(self.used)) > 0:
            self.used, self.filled = (np.pad(each, (0, more)) for each in (self.used, self.filled))
        if not self.filled.all():
            self.used[moment] = True
            self.filled[moment[written != 0]] = True
        self.spool.add(columns["channel"], moment, quality, columns["line"], written)
