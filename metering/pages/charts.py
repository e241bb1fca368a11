"""Charts of readings."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from itertools import groupby
from operator import attrgetter
from typing import Any
from zoneinfo import ZoneInfo

from django.utils.safestring import SafeString

from drp.common.charts import PALETTE, chart
from metering.formats.readings import ESTIMATED, minute_of
from metering.local_time import offset_at, span_minutes
from metering.readings.facilities import FacilityReadings, Hour
from metering.readings.overlay import Intervals

MOST_HOURLY_DAYS = 62
MOST_INTERVAL_DAYS = 2
LOAD, ESTIMATE, EVENT, BASELINE = "Metered", "Estimated", "Event or test", "Baseline (dashed)"
DELIVERED, RECEIVED = "Delivered", "Received (sent to the grid)"
COLOURS = dict(zip((LOAD, ESTIMATE, EVENT, BASELINE, DELIVERED), PALETTE, strict=True)) | {RECEIVED: "#c8463d"}
STEP_NAMES = {60: "hour", 1440: "day", 7 * 1440: "week"}

# A stretch of steady load: its start and end in minutes since 1970, kW (None if missing) and whether it is estimated.
Step = tuple[int, int, float | None, bool]


def preview_chart(shape: dict[str, Any], zone: ZoneInfo) -> SafeString:
    first, step = shape["first"], shape["step_minutes"]
    steps, received = (
        [(first + step * at, first + step * (at + 1), kwh, False) for at, kwh in enumerate(shape.get(key, ()))]
        for key in ("kwh", "received_kwh")
    )
    per = STEP_NAMES.get(step) or (f"{step // 60} hours" if step < 1440 else f"{step // 1440} days")
    spec = _spec({LOAD: steps, RECEIVED: received}, [], (first, steps[-1][1]), zone, f"kWh each {per}") | {
        "height": 150
    }
    return chart(spec, f"The energy of all the file's meters together, each {per}")


def load_chart(readings: FacilityReadings, hours: Sequence[Hour], baseline_wh: Mapping[datetime, int]) -> SafeString:
    """A lone meter's intervals over a day or two, hours over two months, and daily means beyond."""
    zone, days = readings.actor.program.zone, (readings.last_date - readings.first_date).days + 1
    is_net = readings.has_received and readings.actor.program.nets_exports
    is_hourly = days <= MOST_HOURLY_DAYS
    title = "Hourly load (kW)" if is_hourly else "Mean load of each day (kW)"
    spans = [[hour] for hour in hours] if is_hourly else [list(day) for _, day in groupby(hours, lambda hour: hour.day)]
    load, delivered, received = (
        [_mean_step(span, attrgetter(name)) for span in spans] for name in ("wh", "delivered_wh", "received_wh")
    )
    if days <= MOST_INTERVAL_DAYS and len(readings.meters) == 1:
        delivered, received = (_interval_steps(readings.intervals(is_received=at).usable()) for at in (False, True))
        load, title = load if is_net else delivered, "Load (kW)"
    lines = {DELIVERED: delivered if is_net else [], RECEIVED: received, LOAD: load}
    events = [minute_of(hour.start_at) for hour in hours if hour.in_event]
    baseline = [(minute_of(at), minute_of(at) + 60, wh / 1000, False) for at, wh in sorted(baseline_wh.items())]
    spec = _spec(lines, events, span_minutes(readings.first_date, readings.last_date, zone), zone, title, baseline)
    return chart(spec, f"{title} of {readings.facility.name}. The table below has the figures.")


def _interval_steps(found: Intervals) -> list[Step]:
    columns = (found.start, found.end, found.wh * 0.06 / found.minutes, found.quality == ESTIMATED)
    return list(zip(*(column.tolist() for column in columns), strict=True))


def _mean_step(hours: list[Hour], wh_of: Callable[[Hour], int | None]) -> Step:
    present = [wh for wh in map(wh_of, hours) if wh is not None]
    kw = sum(present) / len(present) / 1000 if present else None
    return (
        minute_of(hours[0].start_at),
        minute_of(hours[-1].start_at) + 60,
        kw,
        any(hour.is_estimated for hour in hours),
    )


def _spec(
    lines: Mapping[str, Sequence[Step]],
    events: list[int],
    span: tuple[int, int],
    zone: ZoneInfo,
    title: str,
    baseline: Sequence[Step] = (),
) -> dict[str, Any]:
    def on_clock(minute: int) -> int:
        """Local time, passed off as UTC so that the server's own zone plays no part."""
        return (minute + offset_at(zone, minute)) * 60_000

    def line_of(stretches: Sequence[Step], kind: str) -> list[dict[str, Any]]:
        found: list[dict[str, Any]] = []
        run, previous = 0, None
        for start, end, value, is_estimated in stretches:
            if value is not None:
                run += previous != (start, is_estimated)  # A line breaks at a gap.
                point = {"value": value, "run": run, "kind": ESTIMATE if is_estimated and kind == LOAD else kind}
                found += [point | {"at": on_clock(start)}, point | {"at": on_clock(start) + (end - start) * 60_000}]
                previous = (end, is_estimated)
        return found

    points = [point for kind, steps in lines.items() for point in line_of(steps, kind)]
    dashes = line_of(baseline, BASELINE)
    bands = [{"at": on_clock(start), "until": on_clock(start) + 3_600_000, "kind": EVENT} for start in events]
    shown = [kind for kind in COLOURS if kind in {each["kind"] for each in points + bands + dashes}]
    colour = {
        "field": "kind",
        "scale": {"domain": shown, "range": [COLOURS[kind] for kind in shown]},
        "legend": {"symbolOpacity": 1} if shown != [LOAD] else None,
    }
    labels = "utchours(datum.value) ? utcFormat(datum.value, '%H:%M') : utcFormat(datum.value, '%-d %b')"
    x = {
        "field": "at",
        "type": "temporal",
        "scale": {"type": "utc", "domain": [on_clock(minute) for minute in span]},
        "axis": {"title": f"Time in {zone}", "labelExpr": labels, "tickCount": 8},
    }
    y = {"field": "value", "type": "quantitative", "title": title}
    band = {"mark": {"type": "rect", "opacity": 0.25}, "encoding": {"x": x, "x2": {"field": "until"}, "color": colour}}
    line = {
        "mark": {"type": "line", "strokeWidth": 1.5},
        "encoding": {"x": x, "y": y, "color": colour, "detail": {"field": "run"}, "order": {"value": None}},
    }
    dashed = line | {"mark": {"type": "line", "strokeWidth": 2, "strokeDash": [4, 2]}}
    layers = ((band, bands), (line, points), (dashed, dashes))
    return {"width": 880, "layer": [layer | {"data": {"values": values}} for layer, values in layers]}
