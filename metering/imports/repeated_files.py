"""Recognises a meter file that was loaded before by its readings, even if it was saved again or renamed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from django.db.models import Q, QuerySet

from drp.common.hours import DAY
from drp.common.units import kwh
from metering.formats import MeterFile
from metering.formats.members import Member, digest_of
from metering.formats.readings import Readings, instant_of
from metering.imports.summaries import utc
from metering.models import Source
from metering.readings.overlay import Intervals, accepted_sources, batches, intervals
from registration.models import Meter, Program

Status = Source.Status
# Only a file that agrees in these is worth comparing, reading by reading.
SUMMARY = ("readings", "total_kwh", "first_start_utc", "last_end_utc")


@dataclass(frozen=True)
class Repeat:
    """A file, or one `member` of it, and the earlier files that had the same contents."""

    member: Member | None
    copies: list[Source]


def repeats_in(source: Source, file: MeterFile, matched: Mapping[str, Meter]) -> list[Repeat]:
    """Call it before any reading is left out. `matched` has the known meters, by their ids in the file."""
    readings = file.readings
    start, end = readings.span()
    earlier = Source.of_sponsor(source.program).filter(
        Q(status__in=[Status.ACCEPTED, Status.WITHDRAWN]) | Q(status=Status.PENDING, participant=source.participant),
        kind=Source.Kind.FILE,
        first_date__lte=instant_of(end).date() + DAY,
        last_date__gte=instant_of(start).date() - DAY,
    )
    alike = earlier.filter(**{f"summary__{key}": source.summary[key] for key in SUMMARY})
    copies = _loaded_alone(list(alike), readings, matched)
    if not file.members and (archives := earlier.exclude(member_digests=[])).exists():
        copies += archives.filter(member_digests__has_key=digest_of(readings))
    if copies:
        return [Repeat(None, copies)]
    return list(_repeated_members(earlier, file, matched)) if file.members else []


def _repeated_members(earlier: QuerySet[Source], file: MeterFile, matched: Mapping[str, Meter]) -> Iterator[Repeat]:
    by_digest, by_summary = defaultdict(list), defaultdict(list)
    for other in earlier.filter(member_digests__has_any_keys=[each.digest for each in file.members]):
        for digest in other.member_digests:
            by_digest[digest].append(other)
    for other in earlier.filter(summary__total_kwh__in=[str(kwh(each.total_wh)) for each in file.members]):
        by_summary[tuple(other.summary[key] for key in SUMMARY)].append(other)
    for member in file.members:
        alike = by_summary[member.count, str(kwh(member.total_wh)), *(utc(instant_of(at)) for at in member.span)]
        own = {code: matched[code] for code in member.meters if code in matched}
        if copies := by_digest[member.digest] + _loaded_alone(alike, file.readings, own):
            yield Repeat(member, copies)


def _loaded_alone(alike: Sequence[Source], readings: Readings, meters: Mapping[str, Meter]) -> list[Source]:
    """Those of the files whose stored readings of these meters are all among the readings."""
    if not (alike and meters):
        return []
    bounds = readings.meter_bounds()
    rows = [np.arange(bounds[at], bounds[at + 1]) for at, code in enumerate(readings.names) if code in meters]
    own = readings if len(rows) == len(readings.names) else readings.where(np.concatenate(rows))
    own.drop_unused_names()
    meter_ids = np.array([meters[code].pk for code in own.names], np.int64)
    return [other for other in alike if _is_among(other, own, meter_ids)]


def _is_among(other: Source, readings: Readings, meter_ids: np.ndarray) -> bool:
    shared = 0
    for given, stored in _beside_stored(other.program, readings, meter_ids, [other.pk]):
        at = stored.positions_of(given)
        same, given = stored.where(at[at >= 0]), given.where(at >= 0)
        if len(same) < len(stored) or (same.wh != given.wh).any() or (same.quality != given.quality).any():
            return False
        shared += len(same)
    return shared > 0


def already_stored(program: Program, readings: Readings, meter_ids: np.ndarray, copies: Sequence[Source]) -> np.ndarray:
    """Which readings are for intervals that an accepted source, or one of the copies, already covers."""
    source_ids = [copy.pk for copy in copies if copy.status != Status.ACCEPTED]
    source_ids += accepted_sources(program, *readings.span())
    pairs = _beside_stored(program, readings, meter_ids, source_ids)
    return np.concatenate([stored.overlaps(given) for given, stored in pairs])


def _beside_stored(
    program: Program, readings: Readings, meter_ids: np.ndarray, source_ids: Sequence[int]
) -> Iterator[tuple[Intervals, Intervals]]:
    """The readings in their own order, a batch of meters at a time, with what those sources hold of the meters."""
    span, bounds = readings.span(), readings.meter_bounds()
    for batch in batches(range(len(meter_ids)), *span):
        rows = slice(bounds[batch[0]], bounds[batch[-1] + 1])
        columns = (readings.start[rows], readings.minutes[rows], readings.wh[rows], readings.quality[rows])
        meter_id = meter_ids[readings.meter[rows]]
        given = Intervals(meter_id, *columns, source_id=np.zeros_like(meter_id))
        yield given, intervals(program, meter_ids[batch].tolist(), *span, source_ids)
