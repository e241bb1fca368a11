"""The chart of a whole event: its facilities' baselines against their load."""

from collections.abc import Sequence
from typing import Any

from drp.common.charts import PALETTE, chart
from drp.common.notation import Notation


def load_chart(hours: Sequence[dict[str, Any]], notation: Notation) -> str:
    """Empty if no hour is measured."""
    unit = notation.power_unit
    bars = [
        (notation.hour(row["hour"]), name, row[key])
        for row in hours
        for name, key in (("Baseline", "baseline"), ("Metered load", "metered"))
        if row[key] is not None
    ]
    if not bars:
        return ""
    spec = {
        "width": min(160 + 110 * len(hours), 860),
        "height": 200,
        "data": {"values": [{"hour": hour, "line": name, unit: float(notation.energy(wh))} for hour, name, wh in bars]},
        "mark": "bar",
        "encoding": {
            "x": {"field": "hour", "sort": None, "title": None, "axis": {"labelAngle": 0, "labelOverlap": True}},
            "xOffset": {"field": "line"},
            "y": {"field": unit, "type": "quantitative"},
            "color": {"field": "line", "scale": {"range": [PALETTE[1], PALETTE[0]]}},
        },
    }
    figures = "; ".join(f"{hour}, {name.lower()} {notation.describe_energy(wh)}" for hour, name, wh in bars)
    return chart(spec, f"{unit} by hour: {figures}")
