"""Settling a program's months."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from django.db import connection, transaction
from django.db.models import Max

from drp.common.hours import DAY, month_end, month_of, next_month
from markets.models import Order
from markets.prices import prices_version
from metering.loads import readings_version
from registration import audit
from registration.actors import Actor
from registration.models import Program
from settlement.models import Baseline, Entry, Performance, Settlement, Statement
from settlement.rulebook import Outcome, settlement_rules

_BATCH = 5000
_LOCK_SPACE = 1


@contextmanager
def settling(program: Program) -> Iterator[None]:
    """A transaction in which no one else settles the program. Orders are not held up by it."""
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(%s, %s)", [_LOCK_SPACE, program.pk])
        yield


def settle_due_months(program: Program) -> None:
    """The clock job: settle each month so far, and the next, whose inputs have changed."""
    for month in program.calendar.months():
        if month <= next_month(month_of(program.today())):
            settle_month(program, month)


def settle_month(program: Program, month: date) -> Settlement:
    """The month's current settlement, worked out again if any input has changed."""
    # A day is judged once it is over, when its meter data can have come.
    through = max(min(program.today() - DAY, month_end(month)), month - DAY)
    with settling(program):
        # Read before the data: a change in between makes this settlement stale, never wrongly current.
        inputs = _inputs(program, month, through)
        current = Settlement.of(program).filter(month=month, is_current=True).first()
        if current and current.inputs == inputs:
            return current
        outcome = settlement_rules(program).work_out(program, month, through)
        if current:
            current.delete()
        settlement = Settlement.unscoped.create(
            program=program, month=month, settled_at=program.now(), inputs=inputs, missing=outcome.missing
        )
        _store(settlement, outcome)
        audit.record(Actor.system(program), "settle", settlement, after={"month": f"{month:%Y-%m}"})
    return settlement


def _inputs(program: Program, month: date, through: date) -> dict[str, Any]:
    earliest = month - program.rules(month).look_back_days * DAY
    return {
        "through": str(through),
        "rules": program.calendar_version,
        "orders": Order.of(program).filter(month__lte=month).aggregate(latest=Max("pk"))["latest"],
        "readings": readings_version(program, earliest, through),
        "prices": prices_version(program, month, through),
    }


def _store(settlement: Settlement, outcome: Outcome) -> None:
    owner = {"program_id": settlement.program_id, "settlement": settlement}
    entries = (
        Entry(**owner, **line.subject._asdict(), charge=line.charge, cents=line.cents, terms=line.terms)
        for line in outcome.lines
    )
    Entry.unscoped.bulk_create(entries, _BATCH)
    Performance.unscoped.bulk_create((Performance(**owner, **hour._asdict()) for hour in outcome.hours), _BATCH)
    Baseline.unscoped.bulk_create((Baseline(**owner, **each._asdict()) for each in outcome.baselines), _BATCH)
    totals: Counter[int] = Counter()
    for line in outcome.lines:
        totals[line.subject.participant_id] += line.cents
        if line.subject.payer_id:
            totals[line.subject.payer_id] -= line.cents
    Statement.unscoped.bulk_create(
        Statement(**owner, participant_id=participant, month=settlement.month, cents=cents)
        for participant, cents in totals.items()
    )
