"""Rows that may be too many for memory, read back a few keys at a time."""

import tempfile
import weakref
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import IO

import numpy as np

# So many rows are held in memory, and are worked on at once.
BATCH_ROWS = 2**20


@dataclass(frozen=True)
class _Run:
    """Rows on disk in the order of their keys, one column after another."""

    keys: np.ndarray  # The distinct ones.
    bounds: np.ndarray  # Where each key's rows start, and at last where they all end.
    offsets: list[int]  # Of each column in the file.


class Spool:
    """Parallel arrays, of which the first is an int32 key. Each key's rows keep the order in which they were added."""

    def __init__(self, *kinds: type) -> None:
        """`kinds` are the types of the columns after the key."""
        self._kinds: list[np.dtype] = [np.dtype(kind) for kind in kinds]
        self._held: list[Sequence[np.ndarray]] = []
        self._held_rows = self._rows = 0
        self._runs: list[_Run] = []

    def __len__(self) -> int:
        return self._rows

    def add(self, key: np.ndarray, *columns: np.ndarray) -> None:
        if len(key):
            typed = (column.astype(kind, copy=False) for column, kind in zip(columns, self._kinds, strict=True))
            self._held.append([key.astype(np.int32, copy=False), *typed])
            self._held_rows += len(key)
            self._rows += len(key)
            if self._rows > BATCH_ROWS and self._held_rows > BATCH_ROWS // 2:
                self._write()

    def counts(self, keys: int) -> np.ndarray:
        """The rows of each of so many keys."""
        counts = np.zeros(keys, np.int64)
        for run in self._runs:
            counts[run.keys] += np.diff(run.bounds)
        if self._held:
            counts += np.bincount(self._in_memory()[0], minlength=keys)
        return counts

    def take(self, wanted: np.ndarray) -> list[np.ndarray]:
        """The key and columns of the rows whose key is true in a mask. What was never written out may be no copy."""
        if not self._runs and self._held:
            columns = self._in_memory()
            return list(columns) if (rows := wanted[columns[0]]).all() else [column[rows] for column in columns]
        if self._held:
            self._write()
        chosen = [(run, wanted[run.keys]) for run in self._runs]
        keys = [np.repeat(run.keys[own], np.diff(run.bounds)[own]) for run, own in chosen]
        key = np.concatenate([np.zeros(0, np.int32), *keys])
        columns, filled = [np.empty(len(key), kind) for kind in self._kinds], 0
        for run, own in chosen:
            edges = run.bounds[np.flatnonzero(np.diff(own, prepend=False, append=False))]
            for first, end in edges.reshape(-1, 2).tolist():
                for column, offset in zip(columns, run.offsets, strict=True):
                    self._file.seek(offset + first * column.itemsize)
                    self._file.readinto(column[filled : filled + end - first].data)  # type: ignore[attr-defined]
                filled += end - first
        return [key, *columns]

    @cached_property
    def _file(self) -> IO[bytes]:
        file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, file.close)
        return file

    def _in_memory(self) -> Sequence[np.ndarray]:
        if len(self._held) > 1:
            self._held = [[np.concatenate(pieces) for pieces in zip(*self._held, strict=True)]]
        return self._held[0]

    def _write(self) -> None:
        key = np.concatenate([piece[0] for piece in self._held])
        if (key[1:] < key[:-1]).any():
            # Sixteen bits are sorted by radix, which is several times as fast.
            order = np.argsort(key.astype(np.uint16) if key.max() < 2**16 else key, kind="stable")
            self._held = [[column[order] for column in self._in_memory()]]
            key = self._held[0][0]
        firsts = np.append(0, np.flatnonzero(key[1:] != key[:-1]) + 1)
        offsets = []
        for pieces in list(zip(*self._held, strict=True))[1:]:
            offsets.append(self._file.seek(0, 2))
            self._file.writelines(np.ascontiguousarray(piece).data for piece in pieces)
        self._runs.append(_Run(key[firsts], np.append(firsts, len(key)).astype(np.int32), offsets))
        self._held, self._held_rows = [], 0


def groups(counts: np.ndarray) -> Iterator[range]:
    """Consecutive keys with at most a batch of rows together, or one key that has more."""
    totals, first = np.cumsum(counts), 0
    while first < len(counts):
        end = max(first + 1, int(np.searchsorted(totals, totals[first] - counts[first] + BATCH_ROWS, "right")))
        yield range(first, end)
        first = end
