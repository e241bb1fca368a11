"""A trade that was built may be with the ISO, so a rework leaves it as it is, and says how it differs."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from drp.common.units import describe_mw
from markets.models import ExceptionRecord, Trade
from markets.scopes import Touched
from markets.trades.building import Route, build_trades
from registration.effects import day_in_words, listed
from registration.models import Program

MOST_LISTED = 10
_Key = tuple[date, int, Route]


class TradesDue:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.due: dict[_Key, Decimal] = {}
        # As `ExceptionRecord.trades` keeps them.
        self.changed: list[list[Any]] = []

    def hear(self, day: date, hour: int, totals: Mapping[Route, Decimal]) -> None:
        self.due |= {(day, hour, route): mw for route, mw in totals.items()}

    def settle(self, touched: Touched) -> list[str]:
        """Build those that are missing and can still be scheduled. The sentence tells what else this changes."""
        program, differences = self.program, []
        rows = touched.rows(Trade).values_list("day", "hour", "mw", "zone", "source", "sink")
        built = {(day, hour, Route(*route)): mw for day, hour, mw, *route in rows}
        earlier = _changed_before(touched)
        for key in sorted(built.keys() | self.due.keys() | earlier.keys()):
            (day, hour, route), was, due = key, built.get(key, Decimal(0)), self.due.get(key, Decimal(0))
            record_id, standing = earlier.get(key, (None, was))
            if key not in built and program.now() < program.calendar.hour_start(day, hour):
                build_trades(program, day, hour, [(route, due)])
            elif standing != due:
                place = f"HE{hour} on {day_in_words(day)} in {route.zone}"
                since = f" after exception {record_id}" if record_id else ""
                differences.append(f"{place} is {describe_mw(standing)} MW{since} and would be {describe_mw(due)} MW")
                self.changed.append([str(day), hour, *route, str(due)])
        if not differences:
            return []
        trades = listed(differences, MOST_LISTED, "; ")
        return [f"Trades stay as they were scheduled, so put these right with the ISO: {trades}."]


def _changed_before(touched: Touched) -> dict[_Key, tuple[int, Decimal]]:
    """The last exception that changed each trade, and the MW to which the operator was then to put it right."""
    records = ExceptionRecord.of(touched.program).exclude(trades=[]).order_by("pk")
    return {
        (date.fromisoformat(day), hour, Route(*route)): (pk, Decimal(mw))
        for pk, trades in records.values_list("pk", "trades")
        for day, hour, *route, mw in trades
        if str(touched.first) <= day <= str(touched.last)
    }
