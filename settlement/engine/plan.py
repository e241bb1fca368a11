"""The first stage: which parts a month has, and the version of what each will read."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Q
from django.db.models.fields.json import KT

from drp.common.columns import is_among
from drp.common.hours import DAY
from metering.local_time import span_minutes
from metering.models import ReadingDay
from metering.readings.overlay import accepted_sources
from registration.models import EnrolledMeter, Enrolment, Facility, Meter
from settlement.engine import inputs
from settlement.engine.causes import ADJUSTMENTS, CARRIED, METER_DATA, METER_HISTORY, REGISTRATION
from settlement.models import Part
from settlement.rulebook import ALL_FACILITIES, MonthRun

PART_FACILITIES = 1000


def split(run: MonthRun) -> list[MonthRun]:
    """A run for each part. Facilities are never removed and new ones come last, so each stays in its part."""
    stages = run.stages
    if not stages.has_parts:
        return [run]
    ids = list(Facility.of(run.program).order_by("pk").values_list("pk", flat=True))
    later = ids[PART_FACILITIES::PART_FACILITIES]
    ranges = zip([ALL_FACILITIES[0], *later], [*(first - 1 for first in later), ALL_FACILITIES[1]], strict=True)
    lowest, highest = run.facilities
    within = [(max(first, lowest), min(last, highest)) for first, last in ranges if first <= highest and lowest <= last]
    return [replace(run, facilities=each, carried=stages.carried_for(run.carried, each)) for each in within]


class PlannedPart(NamedTuple):
    """`version` covers all that it reads but the readings, and an earlier round's totals."""

    run: MonthRun
    version: str


@dataclass
class Plan:
    """All of it holds for the state of the database that `snapshot` names."""

    run: MonthRun
    snapshot: str
    versions: dict[str, str]
    source_ids: list[int]
    parts: list[PlannedPart]

    def __post_init__(self) -> None:
        self._reached_by = cache(self._parts_reached_by)

    @cached_property
    def _stored(self) -> Mapping[tuple[int, int | None, str], Sequence[Part]]:
        stored = defaultdict(list)
        written = Part.of(self.run.program).filter(month=self.run.month).exclude(digest="")
        for part in written.defer("hours", "baselines").order_by("-pk"):
            stored[part.round, part.number, part.version].append(part)
        return stored

    def stored_part(self, round: int, number: int, version: str) -> Part | None:
        """One of that version, whose meters no source has reached that was accepted or withdrawn since."""
        for part in self._stored.get((round, number, version), ()):
            changed = frozenset(part.source_ids).symmetric_difference(self.source_ids)
            if not changed or number not in self._reached_by(changed):
                return part
        return None

    def _parts_reached_by(self, source_ids: frozenset[int]) -> set[int]:
        """It needs no snapshot: a source's rows never change, and a meter is never taken off a facility's record."""
        program, month, through = self.run.program, self.run.month, self.run.through
        if through < month:
            return set()
        # A meter's own day may be another than the program's.
        days = inputs.first_day_read(program, month) - DAY, through + DAY
        read = Q(is_received=False, day__range=days)
        if program.nets_exports:  # However early, a received reading shows that the meter has that channel.
            read |= Q(is_received=True, day__lte=days[1])
        meters = ReadingDay.unscoped.filter(is_among("source", source_ids), read).values("meter")
        counted = EnrolledMeter.of(program).filter(meter__in=meters)
        facilities = set(counted.values_list("enrolment__facility", flat=True))
        for name in self.run.stages.meter_fields:
            codes = Meter.unscoped.filter(pk__in=meters).values("code")
            named = Enrolment.of(program).annotate(code=KT(f"details__{name}")).filter(code__in=codes)
            facilities.update(named.values_list("facility", flat=True))
        return set(np.searchsorted([part.run.facilities[1] for part in self.parts], list(facilities)).tolist())


def plan_month(run: MonthRun, versions: dict[str, str], snapshot: str) -> Plan:
    """Call it inside the snapshot in which the month's `versions` were read."""
    program, month = run.program, run.month
    stages, runs = run.stages, split(run)
    common: dict[str, Any] = dict(versions)
    if stages.has_parts:
        # Each part has its own version of these, and only combining reads adjustments.
        for name in (REGISTRATION, METER_DATA, CARRIED, ADJUSTMENTS):
            del common[name]
        common.pop(METER_HISTORY, None)
        common["terms"] = stages.terms(program, month)
    enrolments = inputs.enrolments_by_part(program, month, [each.facilities[0] for each in runs])
    history = inputs.meter_history(program, month) if METER_HISTORY in versions else {}
    parts = []
    for number, each in enumerate(runs):
        changed = [spans for facility, spans in history.items() if each.facilities[0] <= facility <= each.facilities[1]]
        parts.append(PlannedPart(each, inputs.version_of([common, enrolments.get(number), each.carried, *changed])))
    span = span_minutes(inputs.first_day_read(program, month), run.through, program.zone)
    return Plan(run, snapshot, versions, accepted_sources(program, *span), parts)
