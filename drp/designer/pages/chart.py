"""A tariff's chart of payment against performance."""

from calendar import month_name
from decimal import Decimal
from functools import lru_cache
from typing import Any

from drp.common.charts import PALETTE, chart
from drp.common.money import describe_money
from drp.common.units import describe_kw
from drp.tariffs.mistakes import listed
from drp.tariffs.pay_curve import PayCurve, pay_curve
from drp.tariffs.tariff import Tariff


@lru_cache(maxsize=32)
def pay_chart(tariff: Tariff) -> dict[str, Any]:
    """What `designer/chart.html` shows."""
    curve = pay_curve(tariff)
    shown = {"curve": curve, "month": month_name[tariff.file.months[0]], "assumed": listed(curve.assumptions)}
    if curve.lacking:
        return shown
    paid = dict(curve.points)
    marks = [(describe_kw(kw), _money(paid[kw])) for kw in (Decimal(0), curve.target_kw / 2, curve.target_kw)]
    if curve.is_flat:
        return shown | {"amount": marks[0][1]}
    words = listed(f"{amount} at {kw} kW" for kw, amount in marks)
    return shown | {"marks": marks, "svg": chart(_spec(curve), f"Payment against reduction: {words}.")}


def _money(dollars: Decimal) -> str:
    return describe_money(int(dollars * 100)).replace("-", "−")


def _spec(curve: PayCurve) -> dict[str, Any]:
    values = [{"kw": float(kw), "paid": float(paid)} for kw, paid in curve.points]
    scale = {"domain": [values[0]["kw"], values[-1]["kw"]], "nice": False}
    x = {"field": "kw", "type": "quantitative", "title": "Reduction (kW)", "scale": scale, "axis": {"tickCount": 8}}
    y = {"field": "paid", "type": "quantitative", "title": None, "axis": {"format": "$,~f", "tickCount": 5}}
    rule = {"type": "rule", "color": PALETTE[-1]}
    once: dict[str, Any] = {"values": [{}]}
    layers = [
        {"data": once, "mark": rule, "encoding": {"y": {"datum": 0}}},
        {"data": once, "mark": rule | {"strokeDash": [4, 4]}, "encoding": {"x": {"datum": float(curve.target_kw)}}},
        {"data": {"values": values}, "mark": {"type": "line", "strokeWidth": 2.5}, "encoding": {"x": x, "y": y}},
    ]
    return {"width": 300, "height": 170, "layer": layers}
