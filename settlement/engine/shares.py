"""Each participant's part of a month's entries, and a digest by which a change in it is noticed."""

import hashlib
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from drp.common.columns import array_of, for_each_distinct


@dataclass
class Share:
    """`digest` is the same for the same amounts, in any order."""

    cents: int = 0
    passed_cents: int | None = None
    checksum: int = 0

    @property
    def digest(self) -> str:
        return f"{self.checksum % 2**64:x}"


def shares_of(entries: pa.Table) -> dict[int, Share]:
    parties = ["participant_id", "payer_id", "agent_id"]
    grouped = entries.append_column("checksum", pa.array(_checksums(entries))).group_by(parties)
    sums = grouped.aggregate([("cents", "sum"), ("checksum", "sum")]).select([*parties, "cents_sum", "checksum_sum"])
    shares: dict[int, Share] = defaultdict(Share)
    for participant, payer, agent, cents, checksum in zip(*sums.to_pydict().values(), strict=True):
        shares[participant].cents += cents
        shares[participant].checksum += checksum
        if payer:
            shares[payer].cents -= cents
            shares[payer].checksum += checksum
        if agent:
            shares[agent].passed_cents = (shares[agent].passed_cents or 0) + cents
            shares[agent].checksum += checksum
    return dict(shares)


def _checksums(entries: pa.Table) -> NDArray[np.uint64]:
    """Issued statements keep their sums, so any change here would restate them all."""
    charges, which = for_each_distinct(entries, lambda name: hashlib.sha256(name.encode()).digest()[:8], "charge")
    state = np.frombuffer(b"".join(charges), "<u8")[which]
    days = entries["day"].cast(pa.int32())
    for column in (entries["participant_id"], entries["facility_id"], days, entries["hour"], entries["cents"]):
        # The mixing step of SplitMix64.
        state = state + array_of(column).astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
        state = (state ^ state >> 30) * np.uint64(0xBF58476D1CE4E5B9)
        state = (state ^ state >> 27) * np.uint64(0x94D049BB133111EB)
        state ^= state >> 31
    return state
