"""Writing what a rulebook worked out."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor

import pyarrow as pa
import pyarrow.compute as pc
from django.db import connection, connections, transaction
from django.db.models import Model

from drp.common.binary_copy import copy_table
from drp.common.columns import as_json, bytes_of, schema_of, table_of
from settlement.measurement.day_baselines import BASELINES
from settlement.models import Baseline, Entry, Performance, Settlement, Subtotal
from settlement.rulebook import HourResult, Outcome

TABLES = (Entry, Subtotal, Performance, Baseline)
_SUBTOTAL = ["facility_id", "participant_id", "enrolment_id", "payer_id", "agent_id", "charge"]
Tables = Mapping[type[Model], pa.Table]


def tables_of(outcome: Outcome) -> Tables:
    """The rows to write, less the program and the settlement."""
    # In the order of their index, which is then cheap to fill, and finds a facility's entries side by side.
    entries = outcome.entries().sort_by("facility_id")
    sums = entries.group_by(_SUBTOTAL).aggregate([("cents", "sum"), ("cents", "count")])
    sums = sums.sort_by([(name, "ascending") for name in _SUBTOTAL])
    return {
        Entry: entries,
        Subtotal: sums.rename_columns({"cents_sum": "cents", "cents_count": "entries"}),
        Performance: table_of(schema_of(Performance, HourResult._fields), outcome.hours),
        Baseline: table_of(BASELINES, outcome.baselines),
    }


def write(tables: Tables, settlement: Settlement) -> None:
    """Outside a transaction, the entries and the rest go in side by side. A crash can then leave either."""

    def copy(models: Iterable[type[Model]]) -> None:
        with transaction.atomic():
            for model in models:
                copy_table(model, tables[model], program_id=settlement.program_id, settlement_id=settlement.pk)

    if connection.in_atomic_block:
        copy(TABLES)
        return
    with ThreadPoolExecutor(1) as other:
        rest = other.submit(copy, TABLES[1:])
        other.submit(connections.close_all)
        copy(TABLES[:1])
        rest.result()


def digest_of(outcome: Outcome, tables: Tables) -> str:
    digest = hashlib.sha256(as_json([outcome.missing, outcome.carried]).encode())
    for column in (column for table in tables.values() for column in table.columns):
        for piece in _contents(column):
            digest.update(piece)
    return digest.hexdigest()


def _contents(column: pa.ChunkedArray) -> Iterator[bytes]:
    """The same bytes for the same values, however Arrow holds them."""
    yield str(len(column)).encode()
    if column.null_count:
        yield column.is_null().to_numpy().data
        column = column.drop_null()
    if pa.types.is_string(column.type):
        yield from (bytes_of(chunk) for chunk in column.chunks if len(chunk))
        column = pc.binary_length(column)
    yield (column.cast(pa.int32()) if pa.types.is_date(column.type) else column).to_numpy().data


@transaction.atomic
def discard(settlement: Settlement) -> None:
    """Remove a settlement from which nothing was issued."""
    for model in TABLES:
        model.unscoped.filter(settlement=settlement).delete()
    settlement.delete()
