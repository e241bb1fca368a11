"""Which markets are open, and which come next."""

from datetime import timedelta

from markets.rulebook import Window, market_rules
from registration.models import Program


def upcoming_windows(program: Program, *, days: int = 45) -> list[Window]:
    """The windows that have not closed, for operating days up to `days` ahead, soonest to close first."""
    now, today = program.now(), program.today()
    windows = market_rules(program).windows(program, today, today + timedelta(days=days))
    return sorted((window for window in windows if now < window.closes_at), key=lambda window: window.closes_at)
