"""One baseline, straight from a meter file's readings. Nothing here needs a database."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from drp.common import units
from drp.common.hours import DAY, days_from, describe_hours, hour_starts
from drp.common.loads import HOURS_A_DAY, Loads
from drp.common.refusals import Refusal
from drp.common.validation import Fields
from metering.formats.readings import ESTIMATED, MISSING, REJECTED, Readings, minute_of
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
) -> Worked:
    """The meters, or all that the file has, count as one facility."""
    if unknown := [name for name in meters if name not in readings.names]:
        raise Refusal("bad-option", f"The file has no meter {unknown[0]!r}. It has {', '.join(readings.names[:20])}.")
    if absent := set(hours) - hour_starts(day, zone).keys():
        raise Refusal("bad-option", f"{day} has no {describe_hours(absent)} in {zone}.")

    def is_business_day(each: date) -> bool:
        return each.weekday() < 5 and each not in holidays

    first = method.first_date(day, settings, is_business_day)
    loads = _summed(readings, set(meters or readings.names), first, day, zone)
    event_hours = np.zeros((1, HOURS_A_DAY), dtype=bool)
    event_hours[0, [hour - 1 for hour in hours]] = True
    events = np.array([[each in event_days or each == day for each in days_from(first, day)]])
    history = History(day, loads, events, event_hours, is_business_day, holidays, hours=list(hour_starts(day, zone)))
    found = method.work_out(history, settings)
    warnings = []
    if len(readings.names) > 1 and not meters:
        warnings.append(f"The file's {len(readings.names):,} meters are summed as one facility. Choose some with --of.")
    if not loads.present.any():
        raise Refusal("no-data", f"The file has no whole hour from {first} to {day}, which the baseline needs.")
    if unknown_hours := [hour for hour in hours if not found.known[0, hour - 1]]:
        cause = "the method does not cover them" if found.known.any() else "too few days could be used"
        warnings.append(f"There is no baseline for {describe_hours(unknown_hours)}: {cause}.")
    return Worked(method, history, hours, found, warnings)


def _summed(readings: Readings, meters: set[str], first: date, last: date, zone: ZoneInfo) -> Loads:
    """An hour is present if the readings that lie within it cover it for every meter."""
    places = [(at, hour - 1) for at, day in enumerate(days_from(first, last)) for hour in hour_starts(day, zone)]
    since = readings.start.astype(np.int64) - minute_of(hour_starts(first, zone)[1])
    is_chosen = np.array([name in meters for name in readings.names], dtype=bool)[readings.meter]
    is_within = (since >= 0) & (since < 60 * len(places)) & (since % 60 + readings.minutes <= 60)
    kept = is_chosen & is_within & ~np.isin(readings.quality, (MISSING, REJECTED))
    totals = np.zeros((3, (last - first).days + 1, HOURS_A_DAY), dtype=np.int64)
    where = tuple(np.array(places)[since[kept] // 60].T)
    for total, values in zip(totals, (readings.wh, readings.minutes, readings.quality == ESTIMATED), strict=True):
        np.add.at(total, where, values[kept])
    wh, minutes, estimates = totals[:, None]
    present = minutes == 60 * len(meters)
    return Loads(first, wh * present, present, (estimates > 0) & present)
