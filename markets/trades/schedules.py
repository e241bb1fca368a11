"""A trade as the scheduling system reads it."""

from collections.abc import Iterator
from typing import Any
from zoneinfo import ZoneInfo

from drp.common.exact import plain
from drp.common.hours import HOUR
from markets.models import Trade
from registration.models import Program

LEG_COLUMNS = ["id", "leg", "day", "hour", "start_at", "end_at", "zone", "from", "to", "mw"]


def _hour(trade: Trade, zone: ZoneInfo) -> dict[str, Any]:
    return {
        "day": trade.day.isoformat(),
        "hour": trade.hour,
        "start_at": trade.start_at.astimezone(zone).isoformat(),
        "end_at": (trade.start_at + HOUR).astimezone(zone).isoformat(),
        "zone": trade.zone,
    }


def document(program: Program, trade: Trade) -> dict[str, Any]:
    mw = f"{plain(trade.mw):f}"
    legs = [{"leg": leg, "from": seller, "to": buyer, "mw": mw} for leg, (seller, buyer) in enumerate(trade.legs, 1)]
    return {"id": str(trade.reference), "program": program.slug, **_hour(trade, program.zone), "legs": legs}


def leg_rows(program: Program, trade: Trade) -> Iterator[list[object]]:
    """In the order of LEG_COLUMNS."""
    for leg, (seller, buyer) in enumerate(trade.legs, 1):
        yield [trade.reference, leg, *_hour(trade, program.zone).values(), seller, buyer, f"{plain(trade.mw):f}"]
