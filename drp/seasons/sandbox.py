"""Moving a sandbox's clock, which runs what falls due through the same jobs as beat."""

from collections.abc import Callable, Iterable
from datetime import datetime, time

from drp.common.hours import DAY, next_month
from drp.common.progress import Progress, stage, unwatched
from drp.common.refusals import Refusal
from markets.clock import steps_due
from registration import audit
from registration.accounts.impersonation import may_play
from registration.actors import Actor
from registration.clock_jobs import Job, all_jobs
from registration.models import Program
from registration.roles import Role

# Early enough to nominate for tomorrow and to curtail this afternoon.
MORNING = time(9)
MOST_DAYS = 400
# Of a move's progress bar. The rest is the jobs that run where the clock stops.
_PASSING = 0.7


def may_move_clock(actor: Actor) -> bool:
    """The operator may, also while it plays another party."""
    return actor.program.is_sandbox and ((actor.role == Role.OPERATOR and actor.may_write) or may_play(actor))


def check_mover(actor: Actor) -> None:
    if not may_move_clock(actor):
        actor.require(Role.OPERATOR, to="move a sandbox's clock")
    if not actor.program.is_sandbox:
        raise Refusal("not-permitted", "A live program follows the wall clock. Only a sandbox's clock can be moved.")


def check_move(actor: Actor, to: datetime) -> None:
    check_mover(actor)
    now = actor.program.now()
    if not now < to <= now + MOST_DAYS * DAY:
        start = actor.program.calendar.describe(now)
        raise Refusal("bad-field", f"The clock only moves forward from {start}, by up to {MOST_DAYS} days at a time.")


def move_clock(actor: Actor, to: datetime, progress: Progress = unwatched) -> None:
    """Move a sandbox forward to an instant, and bring its baselines and money up to date."""
    check_move(actor, to)
    program = actor.program
    started_at = program.now()
    pass_time(program, to, stage(progress, 0, _PASSING))
    run_all_jobs(program, stage(progress, _PASSING, 1))
    audit.record(actor, "move-clock", program, before={"at": started_at}, after={"at": to})


def pass_time(program: Program, to: datetime, progress: Progress = unwatched) -> None:
    """Go forward, stopping at each piece of market work and each morning. Money is left to `run_all_jobs`."""
    started_at = program.now()
    while program.now() < to:
        progress((program.now() - started_at) / (to - started_at))
        morning = _next_morning(program)
        until = min(to, morning)
        for due_at in sorted({step.due_at for step in steps_due(program, until) if step.run}):
            skip_to(program, due_at)
            _run(program, (job for job in all_jobs() if job.queue == "notices"))
        skip_to(program, until)
        if until == morning:
            _run(program, (job for job in all_jobs() if not job.redone))


def skip_to(program: Program, at: datetime) -> None:
    """Go forward and run nothing, as if the workers were down. The next order or job does the market work."""
    if holder := program.held_as():
        program.sandbox_at = holder.sandbox_at = holder.sandbox_at and max(holder.sandbox_at, at)
    elif Program.unscoped.filter(pk=program.pk, sandbox_at__lt=at).update(sandbox_at=at):
        program.sandbox_at = at
    else:
        program.refresh_from_db(fields=["sandbox_at"])


def run_all_jobs(program: Program, progress: Progress = unwatched) -> None:
    for number, job in enumerate(all_jobs()):
        progress(number / len(all_jobs()))
        _run(program, [job])
    # The batches may have raised notices of their own.
    _run(program, (job for job in all_jobs() if job.queue == "notices"))


def _run(program: Program, jobs: Iterable[Job]) -> None:
    for job in jobs:
        if job.follows_clock:
            job.run(program)


def _next_morning(program: Program) -> datetime:
    today = program.calendar.instant(program.today(), MORNING)
    return today if program.now() < today else next_day(program)


def next_market_event(program: Program) -> datetime:
    """When a market next opens or closes or a notice falls due, or the next day if none does within a year."""
    now = program.now()
    return next((step.due_at for step in steps_due(program, now + 366 * DAY) if step.due_at > now), next_day(program))


def next_day(program: Program) -> datetime:
    return program.calendar.instant(program.today() + DAY, MORNING)


def end_of_month(program: Program) -> datetime:
    """The morning after the month ends, when all of its meter data has come."""
    return program.calendar.instant(next_month(program.today()), MORNING)


MOVES: dict[str, tuple[str, Callable[[Program], datetime]]] = {
    "next-market-event": ("Next market event", next_market_event),
    "next-day": ("Next day", next_day),
    "end-of-month": ("End of month", end_of_month),
}
