"""The market work that falls due as time passes."""

from datetime import datetime

from django.db.models import Max

from markets.models import MarketStep
from markets.rulebook import Step, market_rules
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Program


def steps_due(program: Program, until: datetime) -> list[Step]:
    """The steps not yet done that fall due up to and including an instant, in order."""
    calendar, rules = program.calendar, market_rules(program)
    worked_until = MarketStep.of(program).aggregate(at=Max("due_at"))["at"] or program.created_at
    first = max(calendar.day_of(worked_until), program.first_date.replace(day=1))
    last = min(rules.horizon(program, calendar.day_of(until)), program.last_date)
    steps = list(rules.steps(program, first, last))
    for window in rules.windows(program, first, last):
        for event, due_at in (("opens", window.opens_at), ("closes", window.closes_at)):
            if due_at <= until:
                steps.append(Step(window.day, f"{window.title} {event}", due_at))
    done = set(MarketStep.of(program).filter(day__gte=first).values_list("day", "name"))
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
