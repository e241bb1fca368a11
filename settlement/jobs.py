from registration.clock_jobs import Job
from registration.models import Program
from settlement.analysis.monitor import keep_flags
from settlement.engine.initial_baselines import run_baselines
from settlement.engine.inputs import if_changed
from settlement.engine.parts import take_parts
from settlement.engine.settling import settle_due_months
from settlement.rulebook import settlement_rules


def follow_up(program: Program) -> None:
    if work := settlement_rules(program).follow_up:
        with if_changed(program, "follow-up") as changed:
            if changed:
                work(program)


JOBS = [
    Job("run-baselines", run_baselines, every_seconds=30, queue="batch", rank=50, redone=True),
    Job("measure-parts", take_parts, every_seconds=2, queue="batch", rank=55, redone=True),
    Job("settle", settle_due_months, every_seconds=10, queue="batch", rank=60, redone=True),
    Job("follow-up", follow_up, every_seconds=60, queue="batch", rank=65, redone=True),
    Job("keep-flags", keep_flags, every_seconds=60, queue="batch", rank=66, redone=True),
]
