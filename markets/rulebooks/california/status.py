"""Whether a market is open, in words."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from markets.rulebook import Window
from registration.calendars import Calendar


@dataclass(frozen=True)
class MarketStatus:
    is_open: bool
    sentence: str


def status_of(calendar: Calendar, now: datetime, markets: Sequence[Window]) -> MarketStatus:
    """The status of the market that is open, or else the next to open, or else the last to close."""
    window = next((window for window in markets if now < window.closes_at), markets[-1])
    name = f"The {window.title.lower()} market"
    if now < window.opens_at:
        return MarketStatus(False, f"{name} opens at {calendar.describe(window.opens_at)}.")
    if window.is_open(now):
        return MarketStatus(True, f"{name} is open until {calendar.describe(window.closes_at)}.")
    return MarketStatus(False, f"{name} closed at {calendar.describe(window.closes_at)}.")
