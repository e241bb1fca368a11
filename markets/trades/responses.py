"""A trade's acceptance, rejection or silence, and the operator's alerts."""

from collections.abc import Sequence
from datetime import datetime
from uuid import uuid4

from django.db.models import Q, QuerySet

from drp.common.hours import HOUR
from drp.common.refusals import Refusal
from drp.common.units import describe_mw
from markets.models.trades import UNANSWERED, Trade
from markets.trades.building import unsent_state
from notifications.notices.issuing import alert_operator
from notifications.notices.wording import one_line
from registration import audit
from registration.access import page_url
from registration.actors import Actor
from registration.locking import locked
from registration.models import Program
from registration.roles import Role

Status = Trade.Status
ANSWERERS = (Role.OPERATOR, Role.ISO)


def troubled_trades(actor: Actor) -> QuerySet[Trade]:
    """Rejected or silent, for hours that are not over. The page is `trades`, with `show=troubled`."""
    trouble = Q(status=Status.REJECTED) | Q(status__in=UNANSWERED, alerted_at__isnull=False)
    return Trade.visible_to(actor).filter(trouble, start_at__gt=actor.program.now() - HOUR).order_by("start_at", "pk")


def answer_trade(actor: Actor, trade: Trade, status: str, reason: str = "") -> Trade:
    """Record the scheduling system's verdict. The same verdict again changes nothing; a different one replaces it."""
    actor.require(*ANSWERERS, to="record a trade's answer")
    if status not in (Status.ACCEPTED, Status.REJECTED):
        raise Refusal("bad-field", f"status must be accepted or rejected, not {status[:40]!r}.")
    with locked(actor.program) as now:
        trade = _current(actor, trade)
        if trade.status == status:
            return trade
        before, trade.status, trade.answer = trade.status, status, one_line(reason)
        trade.answered_at, trade.next_attempt_at, trade.answer_due_at = now, None, None
        trade.save()
        sequence = audit.record(
            actor, "answer-trade", trade, before={"status": before}, after={"status": status, "reason": trade.answer}
        )
        if status == Status.REJECTED:
            remark = f"The trade of {_describe(trade)} was rejected. {trade.answer}"
            page = page_url(actor.program, "trade", trade.pk)
            alert_operator(actor.program, f"trade rejected {sequence}", now, remark, page)
    return trade


def resend_trade(actor: Actor, trade: Trade) -> Trade:
    """Send a rejected trade again. It gets a new id, since the old one would only be rejected as before."""
    actor.require(Role.OPERATOR, to="send a trade again")
    with locked(actor.program) as now:
        trade = _current(actor, trade)
        if trade.status != Status.REJECTED:
            raise Refusal("not-eligible", "Only a rejected trade is sent again. Others are retried by themselves.")
        if now >= trade.start_at + HOUR:
            raise Refusal("market-closed", "Its hour is over.")
        state = unsent_state(actor.program, trade.start_at) | {"reference": uuid4(), "answer": "", "attempt_count": 0}
        Trade.unscoped.filter(pk=trade.pk).update(**state, sent_at=None, answered_at=None, alerted_at=None)
        audit.record(actor, "resend-trade", trade, before={"id": trade.reference}, after={"id": state["reference"]})
    trade.refresh_from_db()
    return trade


def report_silences(program: Program) -> None:
    """Alert the operator to each trade whose answer is overdue."""
    with locked(program) as now:
        overdue = Trade.of(program).filter(status__in=UNANSWERED, answer_due_at__lte=now)
        if not (trades := list(overdue.select_related("source", "sink").order_by("start_at", "pk"))):
            return
        Trade.unscoped.filter(pk__in=[trade.pk for trade in trades]).update(answer_due_at=None, alerted_at=now)
        numbers = audit.record_each(Actor.system(program), "trade-silent", [(trade, None, None) for trade in trades])
        _alert_of_silence(program, trades, f"trades silent {numbers[0]}", now)


def _alert_of_silence(program: Program, trades: Sequence[Trade], key: str, now: datetime) -> None:
    others = f", nor {len(trades) - 1} more" if len(trades) > 1 else ""
    remark = f"The scheduling system has not answered the trade of {_describe(trades[0])}{others}. {trades[0].answer}"
    alert_operator(program, key, now, remark, page_url(program, "trades", show="troubled"))


def _current(actor: Actor, trade: Trade) -> Trade:
    same = Trade.visible_to(actor).filter(pk=trade.pk, reference=trade.reference)
    current = same.select_for_update(no_key=True).first()
    if current is None:
        raise Refusal("not-found", "The program has no trade with that id. It may have been sent again under another.")
    return current


def _describe(trade: Trade) -> str:
    route = f"{trade.source.name} to {trade.sink.name} in {trade.zone}"
    return f"{describe_mw(trade.mw)} MW for HE{trade.hour} on {trade.day.day} {trade.day:%b} ({route})"
