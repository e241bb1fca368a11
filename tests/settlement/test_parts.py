"""A month measured in parts comes to the same ledger as one measured whole."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from benchmarks.programs import EVENTS, JULY, actors_of, curtailed_program
from benchmarks.settling import unsettle
from benchmarks.splitting import ledger_of
from metering.imports.meter_files import import_meter_file
from registration.models import Program
from settlement.analysis.performance import hours_seen
from settlement.engine import parts
from settlement.engine.settling import settle_month
from settlement.measurement import event_hours
from settlement.models import Baseline, Entry, MonthPart, Performance, Settlement, Statement
from tests.settlement.crashes import crash_in_writing


@pytest.fixture
def program(transactional_db, settings):
    settings.CLOCK_SHIFT_SECONDS = 0
    return curtailed_program(12)[0]


@pytest.fixture
def whole(program, monkeypatch):
    """The ledger of the month in one part. From then on it takes four."""
    settle_month(program, JULY)
    ledger = ledger_of(program)
    unsettle(program)
    monkeypatch.setattr(event_hours, "PART_FACILITIES", 3)
    return ledger


def crash_in_the_third_part(program, monkeypatch):
    """Returns the ranges measured from then on."""
    measured, measure_range = [], parts.measure_range

    def measure(*arguments):
        measured.append(arguments[-1])
        if len(measured) == 3:
            raise MemoryError
        return measure_range(*arguments)

    monkeypatch.setattr(parts, "measure_range", measure)
    with pytest.raises(MemoryError):
        settle_month(program, JULY)
    assert not Settlement.of(program).exists()
    return measured


def test_other_workers_finish_the_parts_of_one_that_died_and_the_ledger_is_the_same(program, whole, monkeypatch):
    measured = crash_in_the_third_part(program, monkeypatch)

    def work(job):
        try:
            job(Program.unscoped.get(pk=program.pk))
        finally:
            connection.close()

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(work, [parts.take_parts, parts.take_parts, lambda own: settle_month(own, JULY)]))
    assert (len(measured), len(set(measured))) == (5, 4)
    assert ledger_of(program) == whole
    assert not MonthPart.of(program).exists()


def test_parts_measured_before_a_correction_are_not_used(program, whole, monkeypatch):
    crash_in_the_third_part(program, monkeypatch)
    rows = "".join(f"M00000,{EVENTS[0]}T16:{minute:02}:00-07:00,1\n" for minute in range(0, 60, 15))
    import_meter_file(actors_of(program, "operator")[0], "fix.csv", f"meter,start,kwh\n{rows}".encode())
    settle_month(program, JULY)
    assert Performance.of(program).get(facility__name="Site 00000", day=EVENTS[0], hour=17).metered_wh == 4000


@pytest.mark.parametrize("failing", [Entry, Baseline])
def test_rows_left_by_a_crash_in_writing_are_never_shown_and_go_with_the_next_run(program, whole, failing):
    with crash_in_writing(failing):
        settle_month(program, JULY)
    assert Entry.of(program).exists() != Performance.of(program).exists()
    assert not hours_seen(actors_of(program, "operator")[0]).exists()
    assert not Statement.of(program).exists()
    settle_month(program, JULY)
    assert ledger_of(program) == whole
    assert Settlement.of(program).count() == 1
