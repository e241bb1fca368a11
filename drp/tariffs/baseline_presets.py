"""Baselines that are widely used, as a tariff file writes them."""

from decimal import Decimal
from typing import Any, NamedTuple


class Preset(NamedTuple):
    title: str
    about: str
    table: dict[str, Any]


def _scaled(before: list[int], lowest: str, highest: str) -> dict[str, Any]:
    return {"kind": "ratio", "before": before, "lowest": Decimal(lowest), "highest": Decimal(highest)}


_TEN = {"business": {"days": 10, "minimum": 5, "event_days": "fill"}, "other": {"days": 4, "event_days": "fill"}}
PRESETS = {
    "10-in-10": Preset("10-in-10", "The mean of the last 10 business days.", _TEN),
    "10-in-10-adjusted": Preset(
        "10-in-10, adjusted",
        "The same, scaled by up to 20% to the load before the event.",
        _TEN | {"adjustment": _scaled([2, 3, 4], "0.8", "1.2")},
    ),
    "high-5-of-10": Preset(
        "High 5 of 10",
        "The highest 5 of the last 10 business days, scaled by up to 20%.",
        {
            "business": {"days": 10, "keep": 5},
            "other": {"days": 3, "keep": 2},
            "adjustment": _scaled([3, 4], "0.8", "1.2"),
        },
    ),
    "high-4-of-5": Preset(
        "High 4 of 5",
        "The highest 4 of the last 5 business days, shifted to the load before the event.",
        {
            "business": {"days": 5, "keep": 4, "low_usage": Decimal("0.25")},
            "other": {"days": 3, "keep": 2, "low_usage": Decimal("0.25")},
            "adjustment": {"kind": "add", "before": [2, 3, 4]},
        },
    ),
    "pooled-5-of-10": Preset(
        "Pooled 5 of 10",
        "For many small sites, whose days are chosen together.",
        {
            "pooled": True,
            "business": {"days": 10, "keep": 5},
            "other": {"days": 5, "keep": 3},
            "adjustment": _scaled([3, 4], "0.6", "1.4"),
        },
    ),
}
