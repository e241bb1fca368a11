from django.db.models import Min, Q

from markets.models.trades import UNANSWERED, Trade
from markets.trades.responses import report_silences
from markets.trades.sandboxes import close_history
from markets.trades.sending import send_due_trades
from notifications.delivery.threads import keep_running
from registration.clock_jobs import Job, program_time, programs_of
from registration.models import Program


def send_trades(program: Program) -> None:
    now, unanswered = program.now(), Trade.of(program).filter(status__in=UNANSWERED)
    due = unanswered.aggregate(attempt=Min("next_attempt_at"), answer=Min("answer_due_at"))
    if due["answer"] and due["answer"] <= now:
        (close_history if program.is_sandbox else report_silences)(program)
    if due["attempt"] and due["attempt"] <= now:
        keep_running(f"Sending the trades of {program.slug}", lambda: send_due_trades(program))


def programs_with_trades() -> set[int]:
    due = Q(next_attempt_at__lte=program_time()) | Q(answer_due_at__lte=program_time())
    return programs_of(Trade.unscoped.filter(due, status__in=UNANSWERED))


JOBS = [Job("send-trades", send_trades, every_seconds=2, queue="notices", rank=30, due=programs_with_trades)]
