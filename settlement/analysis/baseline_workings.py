"""A stored baseline, laid out day by day with the readings that it was made from."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from drp.common.exact import plain
from drp.common.hours import DAY, REPEATED_HOUR
from metering.models import Source
from metering.readings.hourly_loads import sources
from metering.readings.visibility import VisibleDays
from registration.actors import Actor
from registration.models import Meter
from settlement.analysis.baseline_findings import OpenFinding, open_findings
from settlement.analysis.performance import loads_as_settled, meters_as_settled
from settlement.baselines.method import Method, Verdict
from settlement.baselines.registry import method_named
from settlement.measurement.meter_history import MeterHistory
from settlement.models import Baseline, Settlement
from settlement.rulebook import settlement_rules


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
    # Its share of the average, where the baseline keeps weights.
    weight: Decimal | None = None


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
    # What turns the average into the baseline, such as `× 1.05`.
    change: str = ""
    adjusting_hours: list[int] = field(default_factory=list)
    ignores_exports: bool = False
    open_findings: list[OpenFinding] = field(default_factory=list)

    @property
    def has_weights(self) -> bool:
        return any(each.weight for each in self.days)

    @property
    def origins(self) -> list[Origin]:
        return list(dict.fromkeys(origin for each in (*self.days, self.event_day) for origin in each.origins))


def workings_of(actor: Actor, baseline: Baseline, settlement: Settlement | None) -> Workings:
    """From the readings that its settlement read. An initial baseline has none."""
    settlement = settlement if baseline.part_id else None
    explain, stored = settlement_rules(actor.program).explain_baseline, baseline.workings
    own = explain(actor, baseline) if explain else None
    method = own.method if own else method_named(stored["method"])
    verdicts = {date.fromisoformat(day): Verdict.coded(code) for day, code in baseline.workings["days"].items()}
    adjusting = stored.get("adjusting_hours", [])
    hours = sorted([*stored.get("hours", map(int, baseline.wh)), *adjusting]) or list(range(1, 25))
    weights = {date.fromisoformat(day): int(each) for day, each in stored.get("weights", {}).items()}
    first, enrolment = min([*verdicts, baseline.day]), baseline.enrolment
    loads = loads_as_settled(enrolment, settlement, first, baseline.day)
    if ignores_exports := bool(own and own.ignores_exports):
        loads.wh.clip(0, out=loads.wh)
    meters = meters_as_settled(actor.program, [enrolment], settlement)
    sight = VisibleDays.of(actor, meters.meters(0))
    origins = origins_of(actor, settlement, meters, first, baseline.day, hours)

    def worked(day: date, why: str, is_used: bool) -> WorkedDay:
        is_repeated = own is not None and day != baseline.day
        cells = [(0, loads.index(day), (2 if hour == REPEATED_HOUR and is_repeated else hour) - 1) for hour in hours]
        values = [Value(int(loads.wh[at]) if loads.present[at] else None, bool(loads.estimated[at])) for at in cells]
        weight = plain(round(Decimal(weights[day]) / sum(weights.values()), 4)) if day in weights else None
        return WorkedDay(day, why, is_used, values, origins[day], weight)

    def reason(verdict: Verdict) -> str:
        return "Left out: an excluded day" if own and verdict == Verdict.OUTAGE_DAY else verdict.reason

    days = [worked(day, reason(verdicts[day]), verdicts[day].is_averaged) for day in sorted(verdicts, reverse=True)]
    if method.drops_extremes and baseline.wh:
        mark_extremes([each.values for each in days if each.is_used])
    event_day = worked(baseline.day, "The day itself", False)
    for each in (*days, event_day):
        if not sight.sees(meters.meters_on(0, each.day), each.day):
            each.values, each.origins = [], []
    raw, wh = ([values.get(str(hour)) for hour in hours] for values in (baseline.workings["raw"], baseline.wh))
    latest, factor = next((each for each in days if each.is_used), None), own.adjustment if own else ""
    if method.explain_factor and baseline.wh and latest and latest.values:
        settings = method.settings_from(actor.program.rules(baseline.day))
        load = {hour: value.wh or 0 for hour, value in zip(hours, latest.values, strict=True)}
        factor = method.explain_factor(settings, latest.day, load, dict(zip(hours, raw, strict=True)))
    changes = [span.last_date + DAY for span in meters.spans.get(0, ()) if span.last_date >= first]
    return Workings(
        method,
        hours,
        days,
        event_day,
        raw,
        wh,
        factor,
        max(changes, default=None),
        own.change if own else f"× {stored.get('factor')}",
        adjusting,
        ignores_exports,
        open_findings(actor, [baseline])[0],
    )


def mark_extremes(days: list[list[Value]]) -> None:
    """Mark one lowest and one highest value of each hour."""
    for at in range(len(days[0])):
        ranked = sorted(days, key=lambda values: values[at].wh or 0)
        for values, name in ((ranked[0], "lowest"), (ranked[-1], "highest")):
            values[at] = values[at]._replace(dropped=name)


def origins_of(
    actor: Actor, settlement: Settlement | None, meters: MeterHistory, first: date, last: date, hours: list[int]
) -> dict[date, list[Origin]]:
    """A file's name may name a rival, so only its sender and the operator read it."""
    source_ids = settlement.source_ids if settlement else None
    rows = sources(actor.program, meters.meters(0), first, last, source_ids=source_ids)
    rows = [row for row in rows if row.meter_id in meters.meters_on(0, row.day)]
    codes = dict(Meter.unscoped.filter(pk__in={row.meter_id for row in rows}).values_list("pk", "code"))
    named = set(Source.visible_to(actor).filter(pk__in={row.source_id for row in rows}).values_list("pk", flat=True))
    found = defaultdict(list)
    for row in rows:
        if supplied := set(row.hours) & set(hours):
            is_named = row.source_id in named
            parts = [
                f"{row.kind.capitalize()} {row.source_id}",
                "of received energy" if row.is_received else "",
                f"for {codes[row.meter_id]}" if len(codes) > 1 else "",
                f"({actor.program.notation.hours(supplied)})" if len(supplied) < len(hours) else "",
            ]
            label, arrived = " ".join(filter(None, parts)), actor.program.calendar.day_of(row.arrived_at)
            text = f"{label}: {f'{row.file}, ' if is_named else ''}received {arrived:%-d %b %Y}"
            found[row.day].append(Origin(text, row.source_id if is_named else None, label))
    return found
