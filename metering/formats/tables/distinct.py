"""Reads each distinct combination of cells once, which is what makes a large table fast."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow.compute as pc

from drp.common.tables.grids import RowBlock, tidy

JOINT = "\x00"  # No text file has one.


@dataclass(frozen=True)
class Distinct:
    """The distinct combinations of some columns' cells, and which of them each row has."""

    codes: np.ndarray
    combinations: list[str]

    @classmethod
    def of(cls, block: RowBlock, columns: list[int]) -> "Distinct":
        if not columns:
            return cls(np.zeros(len(block), np.int32), [""])
        cells = [block.column(index) for index in columns]
        encoded = (pc.binary_join_element_wise(*cells, JOINT) if len(cells) > 1 else cells[0]).dictionary_encode()
        return cls(encoded.indices.to_numpy(), encoded.dictionary.to_pylist())

    def read(self, block: RowBlock, known: dict[str, Any], reader: Callable[[list[str], int], Any]) -> np.ndarray:
        """For each row, what `reader` makes of its cells and their first line. `known` keeps the results."""
        if new := [code for code, text in enumerate(self.combinations) if text not in known]:
            # Codes are given out in order of first appearance.
            first_rows = np.searchsorted(np.maximum.accumulate(self.codes), new)
            for code, line in zip(new, block.lines[first_rows].tolist(), strict=True):
                text = self.combinations[code]
                known[text] = reader([tidy(cell) for cell in text.split(JOINT)], line)
        return np.array([known[text] for text in self.combinations], np.int32)[self.codes]
