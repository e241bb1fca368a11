"""A live month that release 0.1.0 settled in parts and issued opens with nothing restated.

The backup was made by that release's own code (commit 3627327), on a throwaway stack as in `keep_release.py`:

    settlement.facility_hours.PART_FACILITIES = 2
    program = benchmarks.programs.curtailed_program(6)[0]
    set_clock(program.calendar.instant(date(2026, 8, 17), time(9)))
    settlement.ledger.settle_month(program, JULY)  # in three parts
    settlement.issuing.issue_month(actors_of(program, "operator")[0], JULY)
    drp.operations.backups.writing.back_up(path, print)
"""

from datetime import UTC, date, datetime, time
from pathlib import Path

from click.testing import CliRunner

from benchmarks.programs import JULY, actors_of
from drp.cli import main
from registration.clock_jobs import all_jobs
from registration.models import Program
from settlement.billing.issuing import due_date, issue_month, standing_of
from settlement.billing.statement_lines import by_charge
from settlement.engine import plan
from settlement.engine.executors import on_workers
from settlement.engine.settling import settle_month
from settlement.ledger import current_settlement, holdings_by_charge
from settlement.models import Settlement, Statement, Status
from tests.operations.keep_release import SECRET_KEY
from tests.settlement.engine import watch_parts

BACKUP = Path(__file__).parents[1] / "settlement/issued_in_parts_by_0.1.0.zip"
# As 0.1.0 issued them.
CENTS = {
    "Aggregator 1": 28619,
    "Aggregator 2": 35353,
    "Aggregator 3": 48837,
    "Aggregator 4": 116253,
    "Aggregator 5": 116628,
    "Aggregator 6": 115690,
    "North Utility": -461380,
}


def check_as_issued(program, status=Status.PRELIMINARY):
    statements = Statement.of(program).filter(status=status)
    assert {each.participant.name: each.cents for each in statements} == CENTS
    assert {each.participant.name: sum(line.cents for line in by_charge(each)) for each in statements} == CENTS
    held = [holding for _, holding in holdings_by_charge(current_settlement(program, JULY))]
    for each in statements:
        assert sum(holding.cents for holding in held if holding.holder_id == each.participant_id) == each.cents
    assert standing_of(program, JULY).drafts == 0


def test_a_live_month_that_was_issued_from_parts_opens_with_nothing_restated(empty, settings, monkeypatch):
    def set_clock(day):
        settings.CLOCK_SHIFT_SECONDS = (program.calendar.instant(day, time(10)) - datetime.now(UTC)).total_seconds()

    settings.SECRET_KEY = SECRET_KEY
    empty()
    restored = CliRunner().invoke(main, ["restore", str(BACKUP)])
    assert restored.exit_code == 0, restored.output
    program, issued = Program.unscoped.get(), Settlement.unscoped.get()
    assert not program.is_sandbox
    set_clock(date(2026, 8, 18))
    check_as_issued(program)

    monkeypatch.setattr(plan, "PART_FACILITIES", 2)
    worked = watch_parts(monkeypatch)
    for job in all_jobs():
        if job.redone:
            job.run(program)
    assert (worked, current_settlement(program, JULY)) == ([], issued)
    check_as_issued(program)

    # With the month stale, today's engine works it out, and a difference of a cent would draft a new version.
    Settlement.unscoped.update(inputs={})
    settle_month(program, JULY, on_workers)
    assert len(worked) == 3
    check_as_issued(program)
    assert Statement.of(program).count() == len(CENTS)

    set_clock(due_date(program, JULY, Status.FINAL))
    issue_month(actors_of(program, "operator")[0], JULY)
    check_as_issued(program, Status.FINAL)
