"""Building an hour's trades."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from markets.models import Trade
from registration import audit
from registration.actors import Actor
from registration.models import Program


class Route(NamedTuple):
    zone: str
    source_id: int
    sink_id: int


def build_trades(program: Program, day: date, hour: int, loads: Iterable[tuple[Route, Decimal]]) -> None:
    """Sum the facilities' MW by congestion zone, ESP and IOU."""
    totals: dict[Route, Decimal] = defaultdict(Decimal)
    for route, mw in loads:
        totals[route] += mw
    start_at = program.calendar.hour_start(day, hour)
    trades = Trade.unscoped.bulk_create(
        Trade(program=program, day=day, hour=hour, start_at=start_at, mw=mw, **route._asdict())
        for route, mw in totals.items()
    )
    audit.record_each(Actor.system(program), "build-trade", [(trade, None, {"mw": trade.mw}) for trade in trades])
