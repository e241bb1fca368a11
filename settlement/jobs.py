from functools import partial

from registration.clock_jobs import Job, after, on_change_and_daily, programs_of
from registration.models import Program
from settlement.analysis.monitor import keep_flags
from settlement.engine.initial_baselines import run_baselines
from settlement.engine.inputs import if_changed
from settlement.engine.parts import take_parts
from settlement.engine.settling import settle_due_months
from settlement.models import MonthPart
from settlement.rulebook import settlement_rules


def follow_up(program: Program) -> None:
    if work := settlement_rules(program).follow_up:
        with if_changed(program, "follow-up") as changed:
            if changed:
                work(program)


JOBS = [
    Job("run-baselines", run_baselines, 30, "batch", 50, redone=True, versions=on_change_and_daily),
    Job(
        "measure-parts",
        take_parts,
        2,
        "settlements",
        55,
        redone=True,
        due=lambda: programs_of(MonthPart.unscoped.filter(hours=None)),
    ),
    Job("settle", settle_due_months, 10, "settlements", 60, redone=True, versions=on_change_and_daily),
    Job("follow-up", follow_up, 60, "batch", 65, redone=True, versions=on_change_and_daily),
    Job("keep-flags", keep_flags, 60, "batch", 66, redone=True, versions=partial(after, "settle")),
]
