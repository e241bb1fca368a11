"""Facilities' performance in events and tests, as each party may see it."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from drp.common.charts import PALETTE
from drp.common.hours import month_of
from drp.common.loads import Loads
from drp.common.units import mwh
from metering.loads import hourly_loads
from registration.actors import Actor
from registration.models import Enrolment, Program
from registration.roles import Role
from settlement.models import Performance, Settlement
from settlement.rulebook import Figure, settlement_rules

HOURS_AROUND = 4


def current_settlement(program: Program, day: date) -> Settlement | None:
    return Settlement.of(program).filter(month=month_of(day), is_current=True).first()


def hours_seen(actor: Actor, settlement: Settlement | None = None) -> QuerySet[Performance]:
    """Of one settlement, or of every current one. Show `called_wh` and details only as the two below allow."""
    current = Settlement.of(actor.program).filter(is_current=True)
    return Performance.visible_to(actor).filter(settlement__in=[settlement] if settlement else list(current))


def sees_nominations(actor: Actor) -> bool:
    """Of the facilities whose performance it sees."""
    return actor.role != Role.ESP


def figures_seen(actor: Actor) -> list[Figure]:
    return [each for each in settlement_rules(actor.program).figures if sees_nominations(actor) or not each.private]


def loads_as_settled(enrolment: Enrolment, settlement: Settlement | None, first: date, last: date) -> Loads:
    """A facility's loads from the files that a settlement read, or with none as they are now."""
    meters = list(enrolment.enrolled_meters.values_list("meter", flat=True))
    source_ids = settlement.source_ids if settlement else None
    return hourly_loads(enrolment.program, [meters], first, last, source_ids=source_ids)


def event_chart(actor: Actor, hours: Sequence[Performance], baseline_wh: dict[str, int]) -> dict[str, Any]:
    """One facility's day as Vega-Lite: each hour's level from its start to its end, over the shaded event."""
    first, judged = hours[0], [each.hour for each in hours if each.hour < 25] or [2]
    loads = loads_as_settled(first.enrolment, first.settlement, first.day, first.day)
    shown = range(max(min(judged) - HOURS_AROUND, 1), min(max(judged) + HOURS_AROUND, 24) + 1)
    levels: dict[str, dict[int, Decimal]] = {
        "Metered load": {hour: mwh(int(loads.wh[0, 0, hour - 1])) for hour in shown if loads.present[0, 0, hour - 1]},
        "Baseline": {int(hour): mwh(wh) for hour, wh in baseline_wh.items()}
        | {each.hour: mwh(each.baseline_wh) for each in hours if each.baseline_wh is not None},
    }
    for each in hours if sees_nominations(actor) else ():
        for name, mw in settlement_rules(actor.program).chart_lines(each).items():
            levels.setdefault(name, {})[each.hour] = mw
    names = [name for name, level in levels.items() if level] or ["Metered load"]
    points = [
        {"line": name, "at": hour + edge, "mw": float(levels[name][hour]) if hour in levels[name] else None}
        for name in names
        for hour in shown
        for edge in (-0.5, 0.499)
    ]
    scale = {"domain": [shown[0] - 0.5, shown[-1] + 0.5], "nice": False, "zero": False}
    axis = {"values": list(shown), "labelExpr": "'HE' + datum.value", "grid": False}
    x = {"field": "at", "type": "quantitative", "title": "Hour ending", "scale": scale, "axis": axis}
    by_line = {"field": "line", "type": "nominal"}
    return {
        "layer": [
            {
                "data": {"values": [{"at": hour - 0.5, "end": hour + 0.5} for hour in judged]},
                "mark": {"type": "rect", "color": PALETTE[-1], "opacity": 0.14},
                "encoding": {"x": x, "x2": {"field": "end"}},
            },
            {
                "data": {"values": points},
                "mark": {"type": "line", "strokeWidth": 2.2, "invalid": "break-paths-filter-domains"},
                "encoding": {
                    "x": x,
                    "y": {"field": "mw", "type": "quantitative", "title": "MW"},
                    "color": by_line | {"scale": {"domain": names}},
                    "strokeDash": by_line | {"scale": {"domain": names, "range": [[1, 0], [8, 3], [2, 2], [6, 2, 1, 2]]}},
                },
            },
        ]
    }
