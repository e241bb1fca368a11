from datetime import datetime

from markets import reminders
from markets.clock import run_markets, steps_due
from markets.trades import jobs as trades
from registration.clock_jobs import Job, on_change
from registration.models import Program


def next_step_at(program: Program, until: datetime) -> datetime | None:
    return next((step.due_at for step in steps_due(program, until)), None)


JOBS = [
    Job("run-markets", run_markets, 1, "notices", 10, versions=on_change, next_due=next_step_at),
    *reminders.JOBS,
    *trades.JOBS,
]
