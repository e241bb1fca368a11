"""Settling a month, beside COPY out of the readings that it needs and in of the rows that it writes."""

import io
import os
from pathlib import Path
from statistics import median

from django.db import connection

from benchmarks.programs import EVENTS, HOURS, JULY, set_morning
from benchmarks.timing import Timed, expect, peak_bytes, quieten, seconds_of
from registration.models import Facility, Program
from registration.rulebooks.california import Rules
from settlement.engine import storing
from settlement.engine.settling import settle_due_months
from settlement.engine.storing import TABLES
from settlement.ledger import rows_of
from settlement.models import Performance, Settlement, SettlementMark, Statement

RUNS = 3


def unsettle(program: Program) -> None:
    Statement.of(program).delete()
    SettlementMark.of(program).delete()
    Settlement.of(program).delete()
    for month in program.calendar.months():
        storing.discard_unused(program, month)


def measure(program: Program) -> Timed:
    """The job and its reference take turns, so that a slow spell of the machine falls on both."""
    set_morning(program)
    ours, reading, bare, peak = [], [], [], 0
    for _ in range(RUNS):
        unsettle(program)
        quieten()
        ours.append(seconds_of(lambda: settle_due_months(program)))
        settlement, peak = Settlement.of(program).get(month=JULY), peak or peak_bytes()
        quieten()
        reading.append(_copy_out(program))
        bare.append(_copy_in(settlement, ""))
    judged = Performance.of(program).filter(rows_of(settlement)).exclude(baseline_wh=None).exclude(metered_wh=None)
    every_hour = Facility.of(program).count() * len(EVENTS) * len(HOURS)
    expect(judged.count() == every_hour and not settlement.missing, "every hour to be measured and priced")
    written = sum(model.of(program).filter(rows_of(settlement)).count() for model in TABLES)
    indexed = median(reading) + _copy_in(settlement, "INCLUDING INDEXES")
    about = f"{written:,} rows; {median(ours) / indexed:.1f} times if COPY keeps the ledger's indexes"
    return Timed(median(ours), median(reading) + median(bare), about, peak)


def _copy_out(program: Program) -> float:
    """Only the event days and the ten business days before each."""
    days = set(EVENTS)
    for day in EVENTS:
        for _ in range(program.rules(day, Rules).baseline_days):
            days.add(day := program.calendar.business_day_before(day))
    query = """
        COPY (
            SELECT meter_id, day, wh, quality FROM metering_readingday
            WHERE source_id IN (SELECT id FROM metering_source WHERE program_id = %s) AND day = ANY(%s)
        ) TO STDOUT BINARY
    """
    with connection.cursor() as cursor, Path(os.devnull).open("wb") as nowhere:
        return seconds_of(lambda: cursor.copy_expert(cursor.mogrify(query, [program.pk, sorted(days)]), nowhere))


def _copy_in(settlement: Settlement, including: str) -> float:
    """In binary, into tables with no trigger, and no key or index unless it is included."""
    return sum(_copy_table(model._meta.db_table, settlement, including) for model in TABLES)


def _copy_table(table: str, settlement: Settlement, including: str) -> float:
    with connection.cursor() as cursor:
        rows = io.BytesIO()
        query = f"COPY (SELECT * FROM {table} WHERE part_id = ANY(%s)) TO STDOUT BINARY"
        cursor.copy_expert(cursor.mogrify(query, [settlement.part_ids]), rows)
        rows.seek(0)
        cursor.execute(f"CREATE TABLE reference (LIKE {table} {including})")
        seconds = seconds_of(lambda: cursor.copy_expert("COPY reference FROM STDIN BINARY", rows, 2**20))
        cursor.execute("DROP TABLE reference")
    return seconds
