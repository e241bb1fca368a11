"""Which markets are open, and which come next."""

from datetime import timedelta

from markets.deadlines import Deadlines
from markets.rulebook import Window, market_rules
from registration.models import Participant, Program


def upcoming_windows(program: Program, party: Participant | None = None, *, days: int = 45) -> list[Window]:
    """The windows that have not closed, for operating days up to `days` ahead, soonest to close first.

    Each has the deadline that holds for the party, or with none for everyone.
    """
    now, today = program.now(), program.today()
    deadlines = Deadlines(program, now, party.pk if party else None)
    # A month's window may have been extended into the month.
    first = min([today, *(day for _, day, _, closes_at in deadlines.extensions if now < closes_at)])
    windows = map(deadlines.extended, market_rules(program).windows(program, first, today + timedelta(days=days)))
    return sorted((window for window in windows if now < window.closes_at), key=lambda window: window.closes_at)
