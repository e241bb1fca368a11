"""A trade that was built may be with the ISO, so a rework leaves it as it is, and says how it differs."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from drp.common.units import describe_mw
from markets.models import Trade
from markets.scopes import Touched
from markets.trades.building import Route, build_trades
from registration.effects import day_in_words, listed
from registration.models import Program

MOST_LISTED = 10


class TradesDue:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.due: dict[tuple[date, int, Route], Decimal] = {}

    def hear(self, day: date, hour: int, totals: Mapping[Route, Decimal]) -> None:
        self.due |= {(day, hour, route): mw for route, mw in totals.items()}

    def settle(self, touched: Touched) -> list[str]:
        """Build those that are missing and can still be scheduled. The sentence tells of the other differences."""
        program, differences = self.program, []
        rows = touched.rows(Trade).values_list("day", "hour", "mw", "zone", "source", "sink")
        built = {(day, hour, Route(*route)): mw for day, hour, mw, *route in rows}
        for key in sorted(built.keys() | self.due.keys()):
            (day, hour, route), was, due = key, built.get(key, Decimal(0)), self.due.get(key, Decimal(0))
            if key not in built and program.now() < program.calendar.hour_start(day, hour):
                build_trades(program, day, hour, [(route, due)])
            elif was != due:
                place = f"HE{hour} on {day_in_words(day)} in {route.zone}"
                differences.append(f"{place} is {describe_mw(was)} MW and would be {describe_mw(due)} MW")
        if not differences:
            return []
        trades = listed(differences, MOST_LISTED, "; ")
        return [f"Trades stay as they were scheduled, so put these right with the ISO: {trades}."]
