"""Each participant's part of a month's entries, and a digest by which a change in it is noticed."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from drp.common.columns import array_of, for_each_distinct
from settlement.ledger import holdings

Rows = Sequence[tuple[int, int, int | None, int]]


@dataclass
class Share:
    """`digest` is the same for the same amounts, in any order."""

    cents: int = 0
    passed_cents: int | None = None
    checksum: int = 0

    @property
    def digest(self) -> str:
        return f"{self.checksum % 2**64:x}"

    def add(self, cents: int, passed_cents: int | None, checksum: int) -> None:
        self.cents += cents
        self.checksum += checksum
        if passed_cents is not None:
            self.passed_cents = (self.passed_cents or 0) + passed_cents


def shares_of(entries: pa.Table) -> dict[int, Share]:
    parties = ["participant_id", "payer_id", "agent_id"]
    grouped = entries.append_column("checksum", pa.array(_checksums(entries))).group_by(parties)
    sums = grouped.aggregate([("cents", "sum"), ("checksum", "sum")]).select([*parties, "cents_sum", "checksum_sum"])
    shares: dict[int, Share] = defaultdict(Share)
    for *amount, checksum in zip(*sums.to_pydict().values(), strict=True):
        for holder, cents, is_passed_on in holdings(*amount):
            if holder:
                shares[holder].add(0 if is_passed_on else cents, cents if is_passed_on else None, checksum)
    return dict(shares)


def as_rows(shares: Mapping[int, Share]) -> Rows:
    """As a part keeps them."""
    return [(party, each.cents, each.passed_cents, each.checksum) for party, each in sorted(shares.items())]


def added_up(parts: Iterable[Rows]) -> dict[int, Share]:
    shares: dict[int, Share] = defaultdict(Share)
    for participant, cents, passed_cents, checksum in chain.from_iterable(parts):
        shares[participant].add(cents, passed_cents, checksum)
    return dict(shares)


def _checksums(entries: pa.Table) -> NDArray[np.uint64]:
    """Issued statements keep their sums, so any change here would restate them all."""
    state = _hashes(entries, "charge")
    days = entries["day"].cast(pa.int32())
    for column in (entries["participant_id"], entries["facility_id"], days, entries["hour"], entries["cents"]):
        state = _mixed(state, array_of(column))
    # These two count only where an entry has them, since 0.1.0 had neither.
    if entries["resource"].null_count < len(entries):
        state = np.where(entries["resource"].is_null(), state, _mixed(state, _hashes(entries, "resource")))
    if entries["event_id"].null_count < len(entries):
        state = np.where(entries["event_id"].is_null(), state, _mixed(state, array_of(entries["event_id"])))
    return state


def _hashes(entries: pa.Table, column: str) -> NDArray[np.uint64]:
    hashes, which = for_each_distinct(entries, lambda text: hashlib.sha256((text or "").encode()).digest()[:8], column)
    return np.frombuffer(b"".join(hashes), "<u8")[which]


def _mixed(state: NDArray[np.uint64], values: NDArray[np.integer]) -> NDArray[np.uint64]:
    """The mixing step of SplitMix64."""
    state = state + values.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    state = (state ^ state >> 30) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ state >> 27) * np.uint64(0x94D049BB133111EB)
    state ^= state >> 31
    return state
