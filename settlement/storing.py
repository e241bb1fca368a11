"""Writing what a rulebook worked out, with COPY."""

import csv
import hashlib
import io
import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import connection
from django.db.models import Model

from registration.models import Program
from settlement.charges import Subject
from settlement.facility_days import DayBaseline
from settlement.models import Baseline, Entry, Performance, Settlement, Subtotal
from settlement.rulebook import HourResult, Outcome

_json = json.JSONEncoder(separators=(",", ":"), default=str).encode
_SUBTOTAL = ("participant_id", "enrolment_id", "facility_id", "payer_id", "agent_id", "charge")


@dataclass(frozen=True)
class Rows:
    """A table's rows as CSV, less the program and the settlement, so that equal results are equal text."""

    model: type[Model]
    columns: Sequence[str]
    text: str

    @classmethod
    def of(cls, model: type[Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> "Rows":
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        return cls(model, columns, text.getvalue())

    def copy_in(self, program: Program, settlement: Settlement | None) -> None:
        if not self.text:
            return
        # JSON escapes line ends, so each one here ends a row.
        text = self.text.replace("\n", f",{program.pk},{settlement.pk if settlement else ''}\n")
        columns = ", ".join([*self.columns, "program_id", "settlement_id"])
        with connection.cursor() as cursor, connection.wrap_database_errors:
            cursor.copy_expert(f"COPY {self.model._meta.db_table} ({columns}) FROM STDIN CSV", io.StringIO(text), 2**20)


def baseline_rows(baselines: Iterable[DayBaseline]) -> Rows:
    rows = ((*each[:3], _json(each.wh), _json(each.workings)) for each in baselines)
    return Rows.of(Baseline, DayBaseline._fields, rows)


def outcome_rows(outcome: Outcome) -> list[Rows]:
    cents: Counter[tuple[Any, ...]] = Counter()
    counts: Counter[tuple[Any, ...]] = Counter()
    for subject, charge, amount, _ in outcome.lines:
        key = (*subject[:4], subject.agent_id, charge)
        cents[key] += amount
        counts[key] += 1
    entries = ((*subject, charge, amount, _json(terms)) for subject, charge, amount, terms in outcome.lines)
    hours = ((*hour[:8], _json(hour.details), *hour[9:]) for hour in outcome.hours)
    return [
        Rows.of(Entry, (*Subject._fields, "charge", "cents", "terms"), entries),
        Rows.of(Subtotal, (*_SUBTOTAL, "cents", "entries"), ((*key, cents[key], counts[key]) for key in cents)),
        Rows.of(Performance, HourResult._fields, hours),
        baseline_rows(outcome.baselines),
    ]


def digest_of(outcome: Outcome, tables: Sequence[Rows]) -> str:
    digest = hashlib.sha256(_json([outcome.missing, outcome.carried]).encode())
    for table in tables:
        digest.update(table.text.encode())
    return digest.hexdigest()


def discard(settlement: Settlement) -> None:
    """Remove a settlement from which nothing was issued."""
    for model in (Entry, Subtotal, Performance, Baseline):
        model.unscoped.filter(settlement=settlement).delete()
    settlement.delete()


@dataclass
class Share:
    """One participant's part of an outcome. `digest` is the same for the same amounts, in any order."""

    cents: int = 0
    passed_cents: int | None = None
    checksum: int = 0

    @property
    def digest(self) -> str:
        return f"{self.checksum % 2**128:x}"


def shares_of(outcome: Outcome) -> dict[int, Share]:
    shares: dict[int, Share] = defaultdict(Share)
    for (participant, _, facility, payer, day, hour, agent), charge, cents, _ in outcome.lines:
        line = f"{participant} {facility} {day} {hour} {charge} {cents}".encode()
        checksum = int.from_bytes(hashlib.blake2b(line, digest_size=16).digest())
        shares[participant].cents += cents
        shares[participant].checksum += checksum
        if payer:
            shares[payer].cents -= cents
            shares[payer].checksum += checksum
        if agent:
            shares[agent].passed_cents = (shares[agent].passed_cents or 0) + cents
            shares[agent].checksum += checksum
    return dict(shares)
