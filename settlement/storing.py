"""Writing what a rulebook worked out, with COPY."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pyarrow as pa
from django.db.models import Model

from drp.common.columns import as_json, copy_csv, csv_pieces, schema_of, table_of
from registration.models import Program
from settlement.facility_days import DayBaseline
from settlement.facility_hours import BASELINES
from settlement.models import Baseline, Entry, Performance, Settlement, Subtotal
from settlement.rulebook import HourResult, Outcome

_SUBTOTAL = ["participant_id", "enrolment_id", "facility_id", "payer_id", "agent_id", "charge"]


@dataclass(frozen=True)
class Rows:
    """A table's rows as CSV, less the program and the settlement, so that equal results are equal text."""

    model: type[Model]
    columns: Sequence[str]
    pieces: list[bytes]

    @classmethod
    def of(cls, model: type[Model], table: pa.Table) -> "Rows":
        return cls(model, table.column_names, csv_pieces(table))

    def copy_in(self, program: Program, settlement: Settlement | None) -> None:
        if self.pieces:
            # JSON escapes line ends, so each one here ends a row.
            ending = f",{program.pk},{settlement.pk if settlement else ''}\n".encode()
            pieces = (piece.replace(b"\n", ending) for piece in self.pieces)
            copy_csv(self.model, [*self.columns, "program_id", "settlement_id"], pieces)


def baseline_rows(baselines: Iterable[DayBaseline] | pa.Table) -> Rows:
    return Rows.of(Baseline, table_of(BASELINES, baselines))


def outcome_rows(outcome: Outcome) -> list[Rows]:
    entries = outcome.entries()
    sums = entries.group_by(_SUBTOTAL).aggregate([("cents", "sum"), ("cents", "count")])
    sums = sums.rename_columns({"cents_sum": "cents", "cents_count": "entries"})
    return [
        Rows.of(Entry, entries),
        Rows.of(Subtotal, sums.sort_by([(name, "ascending") for name in _SUBTOTAL])),
        Rows.of(Performance, table_of(schema_of(Performance, HourResult._fields), outcome.hours)),
        baseline_rows(outcome.baselines),
    ]


def digest_of(outcome: Outcome, tables: Sequence[Rows]) -> str:
    digest = hashlib.sha256(as_json([outcome.missing, outcome.carried]).encode())
    for table in tables:
        for piece in table.pieces:
            digest.update(piece)
    return digest.hexdigest()


def discard(settlement: Settlement) -> None:
    """Remove a settlement from which nothing was issued."""
    for model in (Entry, Subtotal, Performance, Baseline):
        model.unscoped.filter(settlement=settlement).delete()
    settlement.delete()
