"""One baseline, straight from a meter file's readings. Nothing here needs a database."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from drp.common import units
from drp.common.hours import DAY, days_from, describe_hours, hour_starts
from drp.common.loads import HOURS_A_DAY, Loads
from drp.common.refusals import Refusal
from drp.common.validation import Fields
from metering.formats.readings import ESTIMATED, MISSING, REJECTED, Readings, minute_of
from metering.local_time import local_time
from metering.validation.checks import NOUNS, Anomaly
from settlement.baselines.method import Baselines, History, Method, Verdict
from settlement.documents import Cell, Document, Table


def parse_hours(text: str) -> list[int]:
    """`16-18`, `16`, or `14,16-18`."""
    hours: set[int] = set()
    for part in re.split(r"[,\s]+", text.upper().replace("HE", "").strip()):
        found = re.fullmatch(r"([0-9]{1,2})(?:[-–]([0-9]{1,2}))?", part)
        first, last = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
        if not 1 <= first <= last <= HOURS_A_DAY:
            raise Refusal("bad-option", f"--hours takes hours ending from 1 to 25, such as 16-18, not {text[:40]!r}.")
        hours.update(range(first, last + 1))
    return sorted(hours)


class Exchange(NamedTuple):
    """The `new` meter counts in place of the `old` from a day on."""

    old: str
    new: str
    day: date


def _kwh(wh: int | None) -> Decimal | None:
    return None if wh is None else units.kwh(wh)


@dataclass(frozen=True)
class Worked:
    method: Method
    history: History
    hours: list[int]
    found: Baselines
    warnings: list[str]

    def metered(self, day: date, hour: int) -> int | None:
        loads = self.history.loads
        at = 0, loads.index(day), hour - 1
        return int(loads.wh[at]) if loads.present[at] else None

    def baseline(self, hour: int) -> int | None:
        return int(self.found.wh[0, hour - 1]) if self.found.known[0, hour - 1] else None

    @property
    def factor(self) -> Decimal:
        return self.found.factor.decimals()[0]

    @property
    def days(self) -> dict[date, Verdict]:
        """Latest first."""
        verdicts = reversed(list(enumerate(self.found.verdicts[0].tolist())))
        return {self.history.loads.first_date + at * DAY: Verdict(verdict) for at, verdict in verdicts if verdict}

    def as_json(self) -> dict[str, Any]:
        day = self.history.day
        return {
            "method": self.method.name,
            "day": str(day),
            "factor": f"{self.factor:f}",
            "hours": [
                {"hour": hour, "baseline_wh": self.baseline(hour), "metered_wh": self.metered(day, hour)}
                for hour in self.hours
            ],
            "days": [{"day": str(each), "verdict": verdict.code} for each, verdict in self.days.items()],
        }

    def as_document(self) -> Document:
        day, raw = self.history.day, self.found.raw.rounded()[0]
        result: list[list[Cell]] = []
        for hour in self.hours:
            baseline, metered = self.baseline(hour), self.metered(day, hour)
            below = None if baseline is None or metered is None else baseline - metered
            average = None if baseline is None else int(raw[hour - 1])
            result.append([f"HE{hour}", _kwh(average), self.factor, _kwh(baseline), _kwh(metered), _kwh(below)])
        days: list[list[Cell]] = [
            [f"{each:%a} {each}", verdict.reason, *(_kwh(self.metered(each, hour)) for hour in self.hours)]
            for each, verdict in self.days.items()
        ]
        tables = [
            Table("Baseline (kWh)", ["Hour", "Average", "Factor", "Baseline", "Metered", "Baseline − metered"], result),
            *([Table("Days (kWh)", ["Day", "Verdict", *(f"HE{hour}" for hour in self.hours)], days)] if days else []),
        ]
        lead = " ".join([self.method.steps, *self.found.notes.get(0, ())])
        return Document(f"{self.method.title}: {day:%A} {day}", lead, tables)


def work_out_from(
    readings: Readings,
    method: Method,
    settings: Fields,
    *,
    zone: ZoneInfo,
    day: date,
    hours: list[int],
    meters: Sequence[str],
    holidays: Collection[date],
    event_days: Collection[date],
    exchanges: Sequence[Exchange] = (),
    anomalies: Sequence[Anomaly] = (),
) -> Worked:
    """The meters, or all that the file has, count as one facility. `anomalies` are those of the readings."""
    exchanged = [name for each in exchanges for name in (each.old, each.new)]
    if unknown := [name for name in (*meters, *exchanged) if name not in readings.names]:
        raise Refusal("bad-option", f"The file has no meter {unknown[0]!r}. It has {', '.join(readings.names[:20])}.")
    if absent := set(hours) - hour_starts(day, zone).keys():
        raise Refusal("bad-option", f"{day} has no {describe_hours(absent)} in {zone}.")

    def is_business_day(each: date) -> bool:
        return each.weekday() < 5 and each not in holidays

    first = method.first_date(day, settings, is_business_day)
    periods = _periods({*(meters or readings.names), *exchanged}, exchanges)
    loads = summed_loads(readings, periods, first, day, zone)
    event_hours = np.zeros((1, HOURS_A_DAY), dtype=bool)
    event_hours[0, [hour - 1 for hour in hours]] = True
    events = np.array([[each in event_days or each == day for each in days_from(first, day)]])
    history = History(day, loads, events, event_hours, is_business_day, holidays, hours=list(hour_starts(day, zone)))
    found = method.work_out(history, settings)
    warnings = []
    if len(readings.names) - len(exchanges) > 1 and not meters:
        warnings.append(
            f"The file's {len(readings.names):,} meters are summed as one facility. Choose some with --of, "
            "or say with --exchange that one replaced another."
        )
    if not loads.present.any():
        raise Refusal("no-data", f"The file has no whole hour from {first} to {day}, which the baseline needs.")
    if unknown_hours := [hour for hour in hours if not found.known[0, hour - 1]]:
        cause = "the method does not cover them" if found.known.any() else "too few days could be used"
        warnings.append(f"There is no baseline for {describe_hours(unknown_hours)}: {cause}.")
    worked = Worked(method, history, hours, found, warnings)
    if found.known.any():
        used = sorted({day, *(each for each, verdict in worked.days.items() if verdict.is_averaged)})
        warnings += _doubts(readings.names, anomalies, periods, used, zone)
    return worked


def _doubts(
    names: list[str],
    anomalies: Sequence[Anomaly],
    periods: Mapping[str, tuple[date, date]],
    used: list[date],
    zone: ZoneInfo,
) -> list[str]:
    """A sentence for each kind of anomaly that a meter has on the days used."""
    days: dict[tuple[str, str], set[date]] = defaultdict(set)
    for each in (each for each in anomalies if names[each.meter] in periods):
        first, last = (local_time(minute, zone).date() for minute in (each.start, each.end - 1))
        since, until = periods[names[each.meter]]
        days[names[each.meter], each.kind] |= {day for day in used if first <= day <= last and since <= day < until}
    return [
        f"The baseline uses {', '.join(map(str, sorted(own)))}, where meter {name} has a {NOUNS[kind]}."
        for (name, kind), own in days.items()
        if own
    ]


def _periods(meters: Collection[str], exchanges: Sequence[Exchange]) -> dict[str, tuple[date, date]]:
    """Each meter's first day, and the day on which it stops counting."""
    starts, stops = {each.new: each.day for each in exchanges}, {each.old: each.day for each in exchanges}
    periods = {name: (starts.get(name, date.min), stops.get(name, date.max)) for name in meters}
    if min(len(starts), len(stops)) < len(exchanges) or any(start >= stop for start, stop in periods.values()):
        raise Refusal("bad-option", "With --exchange, a meter is put in once, and taken out once on a later day.")
    return periods


def summed_loads(
    readings: Readings, periods: Mapping[str, tuple[date, date]], first: date, last: date, zone: ZoneInfo
) -> Loads:
    """An hour is present if the readings that lie within it cover it for every meter of its day."""
    places = [(at, hour - 1) for at, day in enumerate(days_from(first, last)) for hour in hour_starts(day, zone)]
    since = readings.start.astype(np.int64) - minute_of(hour_starts(first, zone)[1])
    spans = (periods.get(name, (first, first)) for name in readings.names)
    counts = np.array([[start <= day < stop for day in days_from(first, last)] for start, stop in spans], dtype=bool)
    is_within = (since >= 0) & (since < 60 * len(places)) & (since % 60 + readings.minutes <= 60)
    kept = is_within & ~np.isin(readings.quality, (MISSING, REJECTED))
    kept[kept] = counts[readings.meter[kept], np.array(places)[since[kept] // 60, 0]]
    totals = np.zeros((3, (last - first).days + 1, HOURS_A_DAY), dtype=np.int64)
    where = tuple(np.array(places)[since[kept] // 60].T)
    for total, values in zip(totals, (readings.wh, readings.minutes, readings.quality == ESTIMATED), strict=True):
        np.add.at(total, where, values[kept])
    wh, minutes, estimates = totals[:, None]
    present = minutes == 60 * counts.sum(axis=0)[:, None]
    return Loads(first, wh * present, present, (estimates > 0) & present)
