"""Decides which of a file's readings an actor's import would store."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from metering.formats import MeterFile
from metering.formats.readings import Readings, counted
from metering.models import ReadingDay, Source
from metering.periods import Period, covers, loadable_periods
from metering.reading_days import Days, cut_into_days, keys_of
from registration.actors import Actor
from registration.models import Meter
from registration.roles import Role

MOST_NAMES = 10
# Two imports of the same bytes that agree in these were read in the same way.
INTERPRETATION = ("readings", "total_kwh", "first_start_utc", "last_end_utc", "interval_minutes")


@dataclass
class Selection:
    meters: list[Meter]  # Those of `readings.names`.
    readings: Readings
    days: Days | None  # None if nothing is left to store.
    warnings: list[str]


def select(actor: Actor, source: Source, file: MeterFile) -> Selection:
    """Takes the file's arrays over. `source` has its original and its summary."""
    readings = file.readings
    warnings: list[str] = []
    periods = loadable_periods(actor) if actor.role == Role.AGGREGATOR else None
    matched = _match(actor, source.name, readings.names, periods, warnings)
    readings.keep(np.array([name in matched for name in readings.names])[readings.meter])
    readings.drop_unused_names()
    meters = [matched[name] for name in readings.names]
    if not meters:
        return Selection([], readings, None, warnings)
    days = cut_into_days(readings, meters)
    keep = np.ones(len(days), bool) if periods is None else covers(periods, days.meter_id, days.ordinal)
    if skipped := days.count[~keep].sum():
        warnings.append(f"{source.name}: skipped {counted(skipped, 'reading')} of days when the meter is not yours.")
    loaded = np.isin(days.keys(), _already_loaded(source)) & keep
    if loaded.any():
        which = "its readings" if loaded.sum() == keep.sum() else counted(days.count[loaded].sum(), "reading")
        warnings.append(f"{source.name}: this file was loaded before, so {which} changed nothing.")
        keep &= ~loaded
    if not keep.all():
        readings.keep(days.where(keep).reading_mask())
        return Selection(meters, readings, cut_into_days(readings, meters) if keep.any() else None, warnings)
    return Selection(meters, readings, days, warnings)


def _match(
    actor: Actor, file: str, names: list[str], periods: dict[int, list[Period]] | None, warnings: list[str]
) -> dict[str, Meter]:
    """Another party's meter is reported just as one that does not exist."""
    meters = Meter.unscoped.filter(sponsor_id=actor.program.sponsor_id)
    if periods is not None:
        meters = meters.filter(pk__in=list(periods))
    matched = {meter.code: meter for meter in meters.filter(code__in=names)}
    if unmatched := [name for name in names if name not in matched]:
        alike = defaultdict(list)
        for meter in meters.exclude(code__in=names):
            alike[_plain(meter.code)].append(meter)
        spellings = Counter(map(_plain, unmatched))
        restored = {name: alike[key][0] for name in unmatched if len(alike[key := _plain(name)]) == spellings[key] == 1}
        if restored:
            pairs = [f"{name} as {meter.code}" for name, meter in restored.items()]
            warnings.append(f"{file}: took ids that differ only in case or zeros to be the same: {_some(pairs)}.")
        matched |= restored
    if unknown := [name for name in names if name not in matched]:
        whose = "that no facility lists" if periods is None else "that none of your facilities lists"
        warnings.append(f"{file}: skipped {counted(len(unknown), 'meter')} {whose}: {_some(unknown)}.")
    return matched


def _plain(code: str) -> str:
    """An id as a spreadsheet may leave it."""
    return re.sub(r"^0*([0-9]+)(?:\.0)?$", r"\1", code).casefold()


def _already_loaded(source: Source) -> np.ndarray:
    assert source.original
    earlier = Source.of_sponsor(source.program).filter(original__sha256=source.original.sha256)
    same = [
        other.pk
        for other in earlier.filter(status__in=[Source.Status.ACCEPTED, Source.Status.PENDING]).exclude(pk=source.pk)
        if (other.status == Source.Status.ACCEPTED or other.participant_id == source.participant_id)
        and all(other.summary[key] == source.summary[key] for key in INTERPRETATION)
    ]
    return keys_of(ReadingDay.unscoped.filter(source__in=same))


def _some(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMES:,} more" if len(names) > MOST_NAMES else ""
    return ", ".join(name[:200] for name in names[:MOST_NAMES]) + more
