from functools import partial

from registration.clock_jobs import Job, after, on_change_and_daily, programs_of
from registration.models import Program
from settlement.analysis.budget.budgets import keep_totals
from settlement.analysis.impact.keeping import keep_impacts
from settlement.analysis.monitor import keep_flags
from settlement.engine import executors
from settlement.engine.initial_baselines import run_baselines
from settlement.engine.inputs import if_changed
from settlement.engine.settling import settle_due_months
from settlement.models import PartTask
from settlement.rulebook import settlement_rules


def _with_parts_due() -> set[int]:
    return programs_of(PartTask.unscoped.filter(part_id=None))


def settle(program: Program) -> None:
    settle_due_months(program, executors.on_workers)


def follow_up(program: Program) -> None:
    if work := settlement_rules(program).follow_up:
        with if_changed(program, "follow-up") as changed:
            if changed:
                work(program)


JOBS = [
    Job("run-baselines", run_baselines, 30, "batch", 50, redone=True, versions=on_change_and_daily),
    Job(executors.JOB, executors.work_one_part, 10, "settlements", 55, redone=True, at_once=16, due=_with_parts_due),
    Job("settle", settle, 10, "settlements", 60, redone=True, versions=on_change_and_daily),
    Job("follow-up", follow_up, 60, "batch", 65, redone=True, versions=on_change_and_daily),
    Job("keep-flags", keep_flags, 60, "batch", 66, redone=True, versions=partial(after, "settle")),
    Job("keep-impacts", keep_impacts, 60, "batch", 67, follows_clock=False, versions=partial(after, "settle")),
    Job("keep-budgets", keep_totals, 300, "batch", 68, follows_clock=False, versions=partial(after, "settle")),
]
