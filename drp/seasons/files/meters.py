"""meters/, and arrivals.csv, which says when any of those files came late."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from drp.common.hours import DAY, month_end, month_of, next_month
from drp.common.progress import Progress, stage, unwatched
from drp.seasons.folder import Folder, csv_bytes
from metering.formats.readings import ESTIMATED, REJECTED
from metering.local_time import local_time, span_minutes
from metering.models import Source
from metering.readings import csv_export
from metering.readings.overlay import Intervals, accepted_sources, intervals
from metering.readings.received import received_since
from metering.readings.visibility import Period, visible_periods
from registration.actors import Actor
from registration.models import Enrolment, Meter, Program
from settlement.engine.inputs import first_day_read
from settlement.rulebook import settlement_rules

METERS_A_FILE = 500
CHANNEL_FILES = {False: ("", csv_export.HEADER), True: ("-received", csv_export.RECEIVED_HEADER)}

Periods = Mapping[int, list[Period]]


class Arrival(NamedTuple):
    at: datetime
    again: bool  # It is loaded even if it is a copy of an earlier file.


def read_arrivals(folder: Folder, zone: ZoneInfo) -> dict[Path, Arrival]:
    paths = {folder.name_of(path).partition("/")[2]: path for path in folder.files_in("meters")}
    arrivals: dict[Path, Arrival] = {}
    for row in folder.sheet("arrivals", required=["file", "arrived"], optional=["again"]) or ():
        path = paths.get(row.filled("file").replace("\\", "/").removeprefix("meters/"))
        if path is None:
            raise row.fault(f"file is {row.text('file')!r}, which is not under meters/")
        arrival = Arrival(row.instant("arrived", zone), not row.is_blank("again") and row.yes_no("again"))
        if arrivals.setdefault(path, arrival) != arrival:
            raise row.fault(f"{row.text('file')} is listed twice")
    return arrivals


def write_meters(actor: Actor, progress: Progress) -> Iterator[tuple[str, bytes]]:
    """The readings in force, a file for each month. Where lateness bears on money, a late file stays apart."""
    program, zone = actor.program, actor.program.zone
    first, last = first_day_read(program, month_of(program.first_date)), program.last_date
    codes, periods = _meters(actor)
    source_ids = accepted_sources(program, *span_minutes(first, last, zone))
    late = _late(program, source_ids)
    on_time = [pk for pk in source_ids if pk not in late]

    def files(
        stem: str, first: date, last: date, sources: list[int], progress: Progress = unwatched
    ) -> Iterator[tuple[str, bytes]]:
        meters = sorted(codes)
        for number, at in enumerate(range(0, len(meters), METERS_A_FILE), 1):
            progress(at / len(meters))
            start, end = span_minutes(first, last, zone)
            for is_received, (suffix, header) in CHANNEL_FILES.items():
                found = intervals(
                    program, meters[at : at + METERS_A_FILE], start, end, sources, is_received=is_received
                )
                found = _within(found.where(found.start >= start), periods, zone)
                if (found.quality != REJECTED).any():  # A file of nothing but blanks would be refused.
                    rows = csv_export.csv_rows(found, codes, zone)
                    yield f"meters/{stem}{f'-{number}' if at else ''}{suffix}.csv", header + rows

    def share_before(day: date) -> float:
        """Of the days that can have readings yet."""
        return min(max((day - first).days / max((min(last, program.today()) - first).days, 1), 0), 1)

    if program.nets_exports and len(marks := _channel_marks(program, codes, periods, first, source_ids)):
        yield "meters/received-since.csv", csv_export.RECEIVED_HEADER + csv_export.csv_rows(marks, codes, zone)
    month = month_of(first)
    while month <= last:
        in_month = stage(progress, share_before(month), share_before(next_month(month)))
        yield from files(f"{month:%Y-%m}", max(month, first), month_end(month), on_time, in_month)
        month = next_month(month)
    arrivals = []
    for number, source in enumerate(late.values(), 1):
        for name, data in files(f"late-{number:04}", source.first_date or first, source.last_date or last, [source.pk]):
            arrivals.append((name, source.arrived_at.astimezone(zone).isoformat(timespec="seconds"), "yes"))
            yield name, data
    if arrivals:
        yield "arrivals.csv", csv_bytes(["file", "arrived", "again"], arrivals)


def _channel_marks(
    program: Program, meter_ids: Collection[int], periods: Periods | None, first: date, source_ids: list[int]
) -> Intervals:
    """A mark for each meter that has a received channel by a day on which the season has no reading of it.

    A replay would otherwise take that day's received energy for zero. A mark is too short to make an hour whole.
    """
    zone, by_day = program.zone, defaultdict(list)
    for meter, since in received_since(meter_ids, source_ids).items():
        seen_from = first if periods is None else min((each for each, _ in periods.get(meter, ())), default=first)
        by_day[max(local_time(since, zone).date(), first, seen_from)].append(meter)
    marks = []
    for day, meters in by_day.items():
        start, end = span_minutes(day, day, zone)
        found = intervals(program, meters, start, end, source_ids, is_received=True).usable()
        marks += [(meter, start, 5, 0, ESTIMATED, 0) for meter in set(meters) - set(found.meter_id.tolist())]
    return _within(Intervals(*np.array(sorted(marks), np.int64).reshape(-1, 6).T), periods, zone)


def _meters(actor: Actor) -> tuple[dict[int, str], dict[int, list[Period]] | None]:
    """The codes of the actor's meters by id, and unless it sees all the days that it may see of each."""
    program, enrolments = actor.program, Enrolment.visible_to(actor).filter(status=Enrolment.Status.CLEARED)
    meters = Meter.unscoped.filter(sponsor=program.sponsor_id)
    codes = dict(meters.filter(enrolled__enrolment__in=enrolments).values_list("pk", "code"))
    named = {
        code: (first_date, last_date or date.max)
        for details, first_date, last_date in enrolments.values_list("details", "first_date", "last_date")
        for code in program.rulebook.facility_fields.stored(details).named_meters()
    }
    others = dict(meters.filter(code__in=named).values_list("pk", "code"))
    periods = None if actor.sees_all else {pk: [named[code]] for pk, code in others.items()} | visible_periods(actor)
    return codes | others, periods


def _within(found: Intervals, periods: Periods | None, zone: ZoneInfo) -> Intervals:
    if periods is None:
        return found
    seen = np.zeros(len(found), dtype=bool)
    for meter in np.unique(found.meter_id).tolist():
        rows = slice(*np.searchsorted(found.meter_id, [meter, meter + 1]))
        for first, last in periods.get(meter, ()):
            start, end = span_minutes(first, min(last, date(2200, 1, 1)), zone)
            seen[rows] |= (start <= found.start[rows]) & (found.start[rows] < end)
    return found.where(seen)


def _late(program: Program, source_ids: list[int]) -> dict[int, Source]:
    """The files that arrived after a data deadline for any of their days, and later files that overlap them."""
    deadline_of, sources = settlement_rules(program).data_deadline_days, Source.unscoped.in_bulk(source_ids)
    late: dict[int, Source] = {}
    for source in (sources[pk] for pk in source_ids):
        first, last = source.first_date or date.min, source.last_date or date.max
        deadline = deadline_of(program.rules(first))
        if deadline is None or source.kind == Source.Kind.REJECTION:
            continue
        is_over = any(
            (each.first_date or last) <= last and first <= (each.last_date or first) for each in late.values()
        )
        if is_over or program.calendar.day_of(source.arrived_at) >= first + deadline * DAY:
            late[source.pk] = source
    return late
