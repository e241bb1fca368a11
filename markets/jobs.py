import time
from datetime import datetime, timedelta

from markets import reminders
from markets.clock import run_markets, steps_due
from markets.standing import repeating
from markets.trades import jobs as trades
from registration.clock_jobs import Job, ask_for, on_change
from registration.models import Program

# The job's rounds are this far apart, so it is woken this much early and waits for the instant.
_ROUND = timedelta(seconds=1)


def next_step_at(program: Program, until: datetime) -> datetime | None:
    return next((step.due_at for step in steps_due(program, until)), None)


def run_on_time(program: Program) -> None:
    """Do the steps that are due or about to be, and have their notices sent without waiting for beat."""
    due_at = None if program.is_sandbox else next_step_at(program, program.now() + _ROUND)
    if due_at:
        time.sleep(max((due_at - program.now()).total_seconds(), 0))
    run_markets(program)
    if due_at:
        ask_for("send-notices", program)


JOBS = [
    Job("run-markets", run_on_time, 1, "notices", 10, versions=on_change, next_due=next_step_at, wakes_early=_ROUND),
    *reminders.JOBS,
    *repeating.JOBS,
    *trades.JOBS,
]
