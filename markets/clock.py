"""The market work that falls due as time passes."""

from datetime import datetime

from django.db import connection

from markets.models import MarketStep
from markets.rulebook import Step, market_rules
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Program

# A step is due by the end of its day, so every day before that of the latest step done is finished.
_LATELY_DONE = """
    SELECT day, name, due_at FROM markets_marketstep
    WHERE program_id = %(program)s AND day >= (
        SELECT (max(due_at) AT TIME ZONE %(zone)s)::date FROM markets_marketstep WHERE program_id = %(program)s
    )
"""


def steps_due(program: Program, until: datetime) -> list[Step]:
    """The steps not yet done that fall due up to and including an instant, in order."""
    calendar, rules = program.calendar, market_rules(program)
    with connection.cursor() as cursor:
        cursor.execute(_LATELY_DONE, {"program": program.pk, "zone": program.time_zone})
        done = {(day, name): due_at for day, name, due_at in cursor}
    worked_until = max(done.values(), default=program.created_at)
    first = max(calendar.day_of(worked_until), program.first_date.replace(day=1))
    last = min(rules.horizon(program, calendar.day_of(until)), program.last_date)
    steps = list(rules.steps(program, first, last))
    for window in rules.windows(program, first, last):
        steps += window.steps
    due = (step for step in steps if program.created_at <= step.due_at <= until and (step.day, step.name) not in done)
    return sorted(due, key=lambda step: step.due_at)


def catch_up(program: Program, now: datetime) -> None:
    """Do the steps that are due. The caller holds the program's lock.

    Every order does this first, so a step that runs late still sees the orders as they stood when it fell due.
    """
    steps = steps_due(program, now)
    for step in steps:
        if step.run:
            step.run()
    records = MarketStep.unscoped.bulk_create(
        MarketStep(program=program, day=step.day, name=step.name, due_at=step.due_at, done_at=now) for step in steps
    )
    changes = [(record, None, {"day": record.day, "step": record.name}) for record in records]
    audit.record_each(Actor.system(program), "market-step", changes)


def run_markets(program: Program) -> None:
    """The clock job. It takes the lock only when there is work."""
    if steps_due(program, program.now()):
        with locked(program) as now:
            catch_up(program, now)
