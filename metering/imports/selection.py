"""Decides which of a file's readings an actor's import would store."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from metering.formats import MeterFile
from metering.formats.members import plain_id
from metering.formats.readings import Readings, counted, minute_of
from metering.imports.repeated_files import Repeat, already_stored, repeats_in
from metering.models import Source
from metering.readings.days import MeterDays, cut_into_days
from metering.readings.ownership import rights_of
from metering.readings.visibility import Period, covers, loadable_periods
from registration.actors import Actor
from registration.models import Meter
from registration.roles import Role

MOST_NAMES = 10


@dataclass
class Selection:
    meters: list[Meter]  # Those of `readings.names`.
    readings: Readings
    warnings: list[str]
    days: MeterDays | None = None  # None if nothing is left to store.
    repeated: int = 0  # Readings that are left out because the file was loaded before.
    _sent_gaps: np.ndarray | None = None  # The keys of the file's own gaps, once any reading is left out.

    def leave_out(self, rows: np.ndarray, why: str) -> None:
        """`why` is the warning, with the number of readings in place of its last `{}`."""
        if rows.any():
            opening, _, close = why.rpartition("{}")
            self.warnings.append(opening + counted(rows.sum(), "reading") + close)
            if self._sent_gaps is None:
                self._sent_gaps = _gap_keys(self.readings)
            self.readings.keep(~rows)
            self.days = cut_into_days(self.readings, self.meters) if len(self.readings) else None

    def was_sent_whole(self, meter: int, start: int, end: int) -> bool:
        """Whether a gap between the chosen readings is only where others were left out."""
        if self._sent_gaps is None:
            return False
        first, last = np.searchsorted(self._sent_gaps, [meter << 32 | start, meter << 32 | end])
        return bool(first == last)

    @property
    def meter_ids(self) -> np.ndarray:
        return np.array([meter.pk for meter in self.meters], np.int64)


def _gap_keys(readings: Readings) -> np.ndarray:
    """The meter and start of each gap, as one number, in order."""
    meter, ends = readings.meter[:-1], readings.start[:-1] + readings.minutes[:-1]
    is_gap = (meter == readings.meter[1:]) & (ends != readings.start[1:])
    return meter[is_gap].astype(np.int64) << 32 | ends[is_gap]


def select(actor: Actor, source: Source, file: MeterFile, arrived_at: datetime) -> Selection:
    """Choose the readings to store. It changes the file's arrays in place. `source` must have its summary."""
    readings, name = file.readings, source.name
    warnings: list[str] = []
    periods = loadable_periods(actor) if actor.role == Role.AGGREGATOR else None
    matched = _match(actor, name, readings.names, periods, warnings)
    repeats = repeats_in(source, file, matched) if matched and not source.load_again else []
    readings.keep(np.array([code in matched for code in readings.names])[readings.meter])
    readings.drop_unused_names()
    chosen = Selection([matched[code] for code in readings.names], readings, warnings)
    if not chosen.meters:
        return chosen
    days = chosen.days = cut_into_days(readings, chosen.meters)
    if periods is not None:
        foreign = np.repeat(~covers(periods, days.meter_id, days.ordinal), days.count)
        chosen.leave_out(foreign, f"{name}: skipped {{}} of days when the meter is not yours.")
    _leave_out_other_programs(actor, name, chosen)
    if not actor.program.is_sandbox:
        ahead = readings.start + readings.minutes > minute_of(arrived_at)
        chosen.leave_out(ahead, f"{name}: left out {{}} from the future. Check the file's dates and time zone.")
    if repeats and chosen.days:
        _leave_out_repeats(actor, name, chosen, repeats)
    return chosen


def _leave_out_other_programs(actor: Actor, name: str, chosen: Selection) -> None:
    if not (days := chosen.days):
        return
    rights = rights_of(actor.program, days.meter_id, days.ordinal, is_operator=actor.role == Role.OPERATOR)
    if rights.may_replace.all():
        return
    theirs = np.repeat(~rights.may_fill, days.count)
    if (history := rights.may_fill & ~rights.may_replace).any():
        theirs |= np.repeat(history, days.count) & already_stored(actor.program, chosen.readings, chosen.meter_ids, [])
    codes = [chosen.readings.names[at] for at in np.unique(chosen.readings.meter[theirs])]
    chosen.leave_out(
        theirs, f"{name}: for {_some(codes)}, skipped {{}} of days that belong to another of the sponsor's programs."
    )


def _leave_out_repeats(actor: Actor, name: str, chosen: Selection, repeats: list[Repeat]) -> None:
    """Drop what an earlier copy of the file stored. It may still fill the rest, such as a meter enrolled since."""
    copies = {copy.pk: copy for repeat in repeats for copy in repeat.copies}
    stored = already_stored(actor.program, chosen.readings, chosen.meter_ids, list(copies.values()))
    if members := [repeat.member for repeat in repeats if repeat.member]:
        edges = [edge for member in members for edge in (member.lines.start, member.lines.stop)]
        stored &= np.searchsorted(edges, chosen.readings.line, "right") % 2 == 1
        name = _some([member.name for member in members])
    chosen.repeated = int(stored.sum())
    known = Source.visible_to(actor).filter(pk__in=list(copies)).order_by("pk").last()
    before = "loaded before"
    if known and len(repeats) == 1:
        before += f" {'in' if known.member_digests else 'as'} {known.name}"
        before += ", and withdrawn" * (known.status == Source.Status.WITHDRAWN)
    whose = "its" if len(repeats) == 1 else "their"
    chosen.leave_out(stored, f"{name}: {whose} contents were {before}, so {{}} changed nothing.")


def _match(
    actor: Actor, file: str, names: list[str], periods: dict[int, list[Period]] | None, warnings: list[str]
) -> dict[str, Meter]:
    """Match the file's meter ids to meters. Another party's is reported as if it did not exist."""
    meters = Meter.unscoped.filter(sponsor_id=actor.program.sponsor_id)
    if periods is not None:
        meters = meters.filter(pk__in=list(periods))
    matched = {meter.code: meter for meter in meters.filter(code__in=names)}
    if unmatched := [name for name in names if name not in matched]:
        alike = defaultdict(list)
        for meter in meters.exclude(code__in=names):
            alike[plain_id(meter.code)].append(meter)
        spellings = Counter(map(plain_id, unmatched))
        restored = {
            name: alike[key][0] for name in unmatched if len(alike[key := plain_id(name)]) == spellings[key] == 1
        }
        if restored:
            pairs = [f"{name} as {meter.code}" for name, meter in restored.items()]
            warnings.append(f"{file}: took ids that differ only in case or zeros to be the same: {_some(pairs)}.")
        matched |= restored
    if unknown := [name for name in names if name not in matched]:
        whose = "that no facility lists" if periods is None else "that none of your facilities lists"
        warnings.append(f"{file}: skipped {counted(len(unknown), 'meter')} {whose}: {_some(unknown)}.")
    return matched


def _some(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMES:,} more" if len(names) > MOST_NAMES else ""
    return ", ".join(name[:200] for name in names[:MOST_NAMES]) + more
