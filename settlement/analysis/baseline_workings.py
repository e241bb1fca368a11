"""A stored baseline, laid out day by day with the readings that it was made from."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from drp.common.hours import DAY, describe_hours
from metering.models import Source
from metering.readings.hourly_loads import sources
from metering.readings.visibility import VisibleDays
from registration.actors import Actor
from registration.models import Meter
from settlement.analysis.performance import loads_as_settled, meters_as_settled
from settlement.baselines.method import Method, Verdict
from settlement.baselines.registry import method_named
from settlement.measurement.meter_history import MeterHistory
from settlement.models import Baseline, Settlement


class Value(NamedTuple):
    """`dropped` is `highest`, `lowest` or empty."""

    wh: int | None
    estimated: bool = False
    dropped: str = ""


class Origin(NamedTuple):
    """`source_id` is given only to those who may open the file."""

    text: str
    source_id: int | None
    # Enough to find it in a list of the files.
    label: str


@dataclass
class WorkedDay:
    """`values` is empty for a day that the viewer may not see."""

    day: date
    reason: str
    is_used: bool
    values: list[Value]
    origins: list[Origin]


@dataclass(frozen=True)
class Workings:
    """`days` are latest first. `raw` is the average before the factor."""

    method: Method
    hours: list[int]
    days: list[WorkedDay]
    event_day: WorkedDay
    raw: list[int | None]
    wh: list[int | None]
    factor: str
    # The day since which the facility has had the same meters, if the baseline reaches back past it.
    meters_changed_date: date | None

    @property
    def origins(self) -> list[Origin]:
        return list(dict.fromkeys(origin for each in (*self.days, self.event_day) for origin in each.origins))


def workings_of(actor: Actor, baseline: Baseline, settlement: Settlement | None) -> Workings:
    """From the readings that its settlement read. An initial baseline has none."""
    settlement = settlement if baseline.part_id else None
    method = method_named(baseline.workings["method"])
    verdicts = {date.fromisoformat(day): Verdict.coded(code) for day, code in baseline.workings["days"].items()}
    hours = sorted(map(int, baseline.wh)) or list(range(1, 25))
    first, enrolment = min([*verdicts, baseline.day]), baseline.enrolment
    loads = loads_as_settled(enrolment, settlement, first, baseline.day)
    meters = meters_as_settled(actor.program, [enrolment], settlement)
    sight = VisibleDays.of(actor, meters.meters(0))
    origins = _origins(actor, baseline, settlement, meters, first, hours)

    def worked(day: date, reason: str, is_used: bool) -> WorkedDay:
        cells = [(0, loads.index(day), hour - 1) for hour in hours]
        values = [Value(int(loads.wh[at]) if loads.present[at] else None, bool(loads.estimated[at])) for at in cells]
        return WorkedDay(day, reason, is_used, values, origins[day])

    days = [worked(day, verdicts[day].reason, verdicts[day].is_averaged) for day in sorted(verdicts, reverse=True)]
    if method.drops_extremes and baseline.wh:
        mark_extremes([each.values for each in days if each.is_used])
    event_day = worked(baseline.day, "The day itself", False)
    for each in (*days, event_day):
        if not sight.sees(meters.meters_on(0, each.day), each.day):
            each.values, each.origins = [], []
    raw, wh = ([values.get(str(hour)) for hour in hours] for values in (baseline.workings["raw"], baseline.wh))
    latest, factor = next((each for each in days if each.is_used), None), ""
    if method.explain_factor and baseline.wh and latest and latest.values:
        settings = method.settings_from(actor.program.rules(baseline.day))
        load = {hour: value.wh or 0 for hour, value in zip(hours, latest.values, strict=True)}
        factor = method.explain_factor(settings, latest.day, load, dict(zip(hours, raw, strict=True)))
    changes = [span.last_date + DAY for span in meters.spans.get(0, ()) if span.last_date >= first]
    return Workings(method, hours, days, event_day, raw, wh, factor, max(changes, default=None))


def mark_extremes(days: list[list[Value]]) -> None:
    """Mark one lowest and one highest value of each hour."""
    for at in range(len(days[0])):
        ranked = sorted(days, key=lambda values: values[at].wh or 0)
        for values, name in ((ranked[0], "lowest"), (ranked[-1], "highest")):
            values[at] = values[at]._replace(dropped=name)


def _origins(
    actor: Actor, baseline: Baseline, settlement: Settlement | None, meters: MeterHistory, first: date, hours: list[int]
) -> dict[date, list[Origin]]:
    """A file's name may name a rival, so only its sender and the operator read it."""
    source_ids = settlement.source_ids if settlement else None
    rows = sources(actor.program, meters.meters(0), first, baseline.day, source_ids=source_ids)
    rows = [row for row in rows if row.meter_id in meters.meters_on(0, row.day)]
    codes = dict(Meter.unscoped.filter(pk__in={row.meter_id for row in rows}).values_list("pk", "code"))
    named = set(Source.visible_to(actor).filter(pk__in={row.source_id for row in rows}).values_list("pk", flat=True))
    found = defaultdict(list)
    for row in rows:
        if supplied := set(row.hours) & set(hours):
            is_named = row.source_id in named
            parts = [
                f"{row.kind.capitalize()} {row.source_id}",
                f"for {codes[row.meter_id]}" if len(codes) > 1 else "",
                f"({describe_hours(supplied)})" if len(supplied) < len(hours) else "",
            ]
            label, arrived = " ".join(filter(None, parts)), actor.program.calendar.day_of(row.arrived_at)
            text = f"{label}: {f'{row.file}, ' if is_named else ''}received {arrived:%-d %b %Y}"
            found[row.day].append(Origin(text, row.source_id if is_named else None, label))
    return found
