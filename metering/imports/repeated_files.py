"""Recognises a meter file that was loaded before by its readings, even if it was saved again or renamed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from django.db.models import Q, QuerySet

from drp.common.hours import DAY
from metering.formats import MeterFile
from metering.formats.batches import Contents
from metering.formats.members import Member, digest_of, meter_digests
from metering.formats.readings import Readings, instant_of
from metering.imports.summaries import channel_summary
from metering.models import Source
from metering.readings.overlay import Intervals, accepted_sources, batches, intervals
from registration.models import Meter, Program

Status = Source.Status
# Only a channel that agrees in these is worth comparing, reading by reading.
SUMMARY = ("readings", "total_kwh", "first_start_utc", "last_end_utc")


@dataclass
class Repeat:
    """One channel of a file, or of one `member` of it, and the earlier files that had the same readings."""

    member: Member | None
    is_received: bool
    contents: Contents
    copies: list[Source] = field(default_factory=list)


def repeats_in(source: Source, file: MeterFile, matched: Mapping[str, Meter]) -> list[Repeat]:
    """`matched` has the known meters, by their ids in the file."""
    whole = _channels(None, file.batches.contents)
    earlier = Source.of_sponsor(source.program).filter(
        Q(status__in=[Status.ACCEPTED, Status.WITHDRAWN]) | Q(status=Status.PENDING, participant=source.participant),
        kind=Source.Kind.FILE,
        first_date__lte=instant_of(max(each.contents.span[1] for each in whole)).date() + DAY,
        last_date__gte=instant_of(min(each.contents.span[0] for each in whole)).date() - DAY,
    )
    _add_loaded_alone(whole, earlier, file, matched)
    if not file.members and (archives := earlier.exclude(member_digests=[])).exists():
        for each in whole:
            meters = (digest for batch in file.batches for digest in meter_digests(batch[each.is_received]))
            each.copies += archives.filter(member_digests__has_key=digest_of(meters, each.is_received))
    found = _agreed(whole)
    unknown = {each.is_received for each in whole} - {each.is_received for each in found}
    members = _repeated_members(earlier, file, matched) if file.members and unknown else []
    return found + [each for each in members if each.is_received in unknown]


def _channels(member: Member | None, contents: Sequence[Contents]) -> list[Repeat]:
    return [Repeat(member, bool(at), each) for at, each in enumerate(contents) if each.count]


def _agreed(channels: list[Repeat]) -> list[Repeat]:
    """Those of a document's channels that have copies. A file that differs in either channel is no copy at all."""
    alike = {each.is_received: set(each.copies) for each in channels}
    for each in channels:
        each.copies = [copy for copy in each.copies if all(copy in alike.get(at, {copy}) for at in copy.channels)]
    return [each for each in channels if each.copies]


def _repeated_members(earlier: QuerySet[Source], file: MeterFile, matched: Mapping[str, Meter]) -> list[Repeat]:
    by_digest = defaultdict(list)
    for other in earlier.filter(member_digests__has_any_keys=file.member_digests):
        for digest in other.member_digests:
            by_digest[digest].append(other)
    members = [_channels(member, member.contents) for member in file.members]
    for member, channels in zip(file.members, members, strict=True):
        for each in channels:
            each.copies += by_digest[member.digests[each.is_received]]
    _add_loaded_alone([each for channels in members for each in channels], earlier, file, matched)
    return [each for channels in members for each in _agreed(channels)]


def _add_loaded_alone(
    repeats: Sequence[Repeat], earlier: QuerySet[Source], file: MeterFile, matched: Mapping[str, Meter]
) -> None:
    """Give each the files with the same figures, whose stored readings of its meters are all among the file's."""
    summaries = [channel_summary(each.contents) for each in repeats]
    totals = [each["total_kwh"] for each in summaries]
    by_figures = defaultdict(list)
    for other in earlier.filter(Q(summary__total_kwh__in=totals) | Q(summary__received__total_kwh__in=totals)):
        for is_received in other.channels:
            by_figures[_figures(other.summary["received"] if is_received else other.summary, is_received)].append(other)
    pairs = [
        (each, other)
        for each, summary in zip(repeats, summaries, strict=True)
        for other in by_figures[_figures(summary, each.is_received)]
    ]
    shared = dict.fromkeys(range(len(pairs)), 0)  # A pair is dropped at the first difference.
    for batch in file.batches if pairs else ():
        for at in list(shared):
            each, other = pairs[at]
            own = {code: matched[code] for code in each.contents.meters if code in matched}
            if (count := _shared(other, batch[each.is_received], own, each.is_received)) is None:
                del shared[at]
            else:
                shared[at] += count
    for each, other in (pairs[at] for at, count in shared.items() if count):
        each.copies.append(other)


def _figures(summary: Mapping[str, Any], is_received: bool) -> tuple[Any, ...]:
    return is_received, *(summary[key] for key in SUMMARY)


def _shared(other: Source, readings: Readings, meters: Mapping[str, Meter], is_received: bool) -> int | None:
    """How many readings of these meters the file stored, or None unless they are all among the given ones."""
    bounds = readings.meter_bounds()
    rows = [np.arange(bounds[at], bounds[at + 1]) for at, code in enumerate(readings.names) if code in meters]
    if not rows:
        return 0
    own = readings if len(rows) == len(readings.names) else readings.where(np.concatenate(rows))
    own.drop_unused_names()
    meter_ids, shared = np.array([meters[code].pk for code in own.names], np.int64), 0
    for given, stored in _beside_stored(other.program, own, meter_ids, [other.pk], is_received):
        at = stored.positions_of(given)
        same, given = stored.where(at[at >= 0]), given.where(at >= 0)
        if len(same) < len(stored) or (same.wh != given.wh).any() or (same.quality != given.quality).any():
            return None
        shared += len(same)
    return shared


def already_stored(
    program: Program, readings: Readings, meter_ids: np.ndarray, copies: Sequence[Source], is_received: bool
) -> np.ndarray:
    """Which readings are for intervals that an accepted source, or one of the copies, already covers."""
    source_ids = [copy.pk for copy in copies if copy.status != Status.ACCEPTED]
    source_ids += accepted_sources(program, *readings.span())
    pairs = _beside_stored(program, readings, meter_ids, source_ids, is_received)
    return np.concatenate([stored.overlaps(given) for given, stored in pairs])


def _beside_stored(
    program: Program, readings: Readings, meter_ids: np.ndarray, source_ids: Sequence[int], is_received: bool
) -> Iterator[tuple[Intervals, Intervals]]:
    """The readings in their own order, a batch of meters at a time, with what those sources hold of the meters."""
    span, bounds = readings.span(), readings.meter_bounds()
    for batch in batches(range(len(meter_ids)), *span):
        rows = slice(bounds[batch[0]], bounds[batch[-1] + 1])
        columns = (readings.start[rows], readings.minutes[rows], readings.wh[rows], readings.quality[rows])
        meter_id = meter_ids[readings.meter[rows]]
        given = Intervals(meter_id, *columns, source_id=np.zeros_like(meter_id))
        yield given, intervals(program, meter_ids[batch].tolist(), *span, source_ids, is_received=is_received)
