"""A sandbox stands in for the scheduling system."""

from django.db.models import F

from drp.common.refusals import Refusal
from markets.models.trades import UNANSWERED, Trade
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Program


def close_history(program: Program) -> None:
    """Accept each trade whose answer is due, as at that time."""
    if not program.is_sandbox:
        raise Refusal("not-permitted", "Only a sandbox's trades can be taken as accepted.")
    accepted = Trade.Status.ACCEPTED
    with locked(program) as now:
        due = Trade.of(program).filter(status__in=UNANSWERED, answer_due_at__lte=now)
        changes = [
            (trade, {"status": trade.status}, {"status": accepted}) for trade in due.only("status").order_by("pk")
        ]
        answer = "Accepted by the sandbox. Nothing was sent."
        due.update(status=accepted, answer=answer, answered_at=F("answer_due_at"), answer_due_at=None)
        audit.record_each(Actor.system(program), "answer-trade", changes)
