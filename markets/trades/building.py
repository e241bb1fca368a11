"""Building an hour's trades."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from drp.common.prepared import insert
from markets.models.trades import Trade, TradeSetup
from registration import audit
from registration.actors import Actor
from registration.models import Program

# However long the operator chose to wait, silence is reported in time to act.
LAST_WARNING = timedelta(minutes=15)
_LEAST_WAIT = timedelta(minutes=1)


class Route(NamedTuple):
    zone: str
    source_id: int
    sink_id: int


# While it is set, it is given each hour's MW, and no trade is stored.
BUILT: ContextVar[Callable[[date, int, Mapping[Route, Decimal]], None] | None] = ContextVar("trades", default=None)


def build_trades(program: Program, day: date, hour: int, loads: Iterable[tuple[Route, Decimal]]) -> None:
    """Sum the facilities' MW by congestion zone, ESP and IOU."""
    totals: dict[Route, Decimal] = defaultdict(Decimal)
    for route, mw in loads:
        totals[route] += mw
    if not totals:
        return
    if hear := BUILT.get():
        hear(day, hour, totals)
        return
    start_at = program.calendar.hour_start(day, hour)
    state = unsent_state(program, start_at)
    trades = insert(
        Trade(program=program, day=day, hour=hour, start_at=start_at, mw=mw, **route._asdict(), **state)
        for route, mw in totals.items()
    )
    audit.record_each(Actor.system(program), "build-trade", [(trade, None, {"mw": trade.mw}) for trade in trades])


def unsent_state(program: Program, start_at: datetime) -> dict[str, Any]:
    """The fields of a trade that is ready to go. A sandbox's stays pending, since nothing leaves."""
    setup, now = TradeSetup.current(program), program.now()
    answer_due_at = min(now + timedelta(minutes=setup.answer_minutes), start_at - LAST_WARNING)
    return {
        "sleeve": setup.sleeve,
        "status": Trade.Status.PENDING,
        "next_attempt_at": None if program.is_sandbox else now,
        "answer_due_at": max(answer_due_at, now + _LEAST_WAIT),
    }
