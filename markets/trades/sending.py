"""Sending a program's trades, and asking after them until they are answered or their hour is over."""

from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet

from drp.common.hours import HOUR
from markets.models.trades import UNANSWERED, Trade, TradeSetup
from markets.trades import carriers
from markets.trades.responses import answer_trade
from notifications.delivery.carrier_reports import backoff
from notifications.notices.wording import one_line
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Program

# Also the lease: a sender that dies leaves the trade due again after this.
ASK_AGAIN = timedelta(seconds=30)
Status = Trade.Status


def send_due_trades(program: Program) -> None:
    """It waits for the scheduling system, so the clock job runs it in a thread."""
    while trade := _claim(program):
        setup = TradeSetup.current(program)
        if setup.method == TradeSetup.Method.COLLECTED:
            answer = "It is not sent, since no way to the scheduling system is set up."
            _unanswered(trade).update(next_attempt_at=None, answer=answer)
            continue
        result = (carriers.over_http if setup.method == TradeSetup.Method.HTTP else carriers.as_file)(setup, trade)
        _record(program, trade, result)


def _unanswered(trade: Trade) -> QuerySet[Trade]:
    return Trade.unscoped.filter(pk=trade.pk, reference=trade.reference, status__in=UNANSWERED)


@transaction.atomic
def _claim(program: Program) -> Trade | None:
    now = program.now()
    due = Trade.of(program).filter(status__in=UNANSWERED, next_attempt_at__lte=now).select_related("source", "sink")
    trade = due.select_for_update(skip_locked=True, of=["self"], no_key=True).order_by("next_attempt_at", "pk").first()
    if trade:
        _unanswered(trade).update(next_attempt_at=now + ASK_AGAIN)
    return trade


def _record(program: Program, trade: Trade, result: carriers.SchedulingResponse) -> None:
    actor = Actor.system(program, "scheduling system")
    with locked(program) as now:
        arrived = result.status != Status.PENDING
        is_open = _unanswered(trade).update(
            status=Status.SENT if arrived else trade.status,
            answer=one_line(result.answer),
            attempt_count=trade.attempt_count + 1,
            sent_at=trade.sent_at or (now if arrived else None),
            next_attempt_at=_next_attempt(trade, arrived, now),
        )
        if is_open and arrived and trade.status == Status.PENDING:
            audit.record(actor, "send-trade", trade, after={"status": Status.SENT, "id": trade.reference})
        if is_open and result.status not in UNANSWERED:
            answer_trade(actor, trade, result.status, result.answer)


def _next_attempt(trade: Trade, arrived: bool, now: datetime) -> datetime | None:
    if now >= trade.start_at + HOUR:
        return None
    return now + (ASK_AGAIN if arrived else min(backoff(trade.attempt_count + 1), ASK_AGAIN))
