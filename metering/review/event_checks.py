"""Checks newly accepted readings for zeros in event hours, and closes the findings that they replace."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from metering.formats.readings import instant_of, minute_of
from metering.local_time import span_minutes
from metering.models import Finding, ReadingDay, Source
from metering.readings import event_hours
from metering.readings.changes import changing_readings
from metering.readings.overlay import Intervals, intervals_by_meter
from metering.validation.findings import MOST_FOR_A_FILE, close
from registration import audit
from registration.actors import Actor
from registration.models import Program

# A meter that drew nothing in the day before is simply off.
LOOK_BACK_MINUTES = 1440


def review_new_readings(program: Program) -> None:
    waiting = Source.of(program).filter(status=Source.Status.ACCEPTED, is_reviewed=False)
    for pk in list(waiting.order_by("pk").values_list("pk", flat=True)):
        with changing_readings(program):
            if source := waiting.filter(pk=pk).first():
                _review(program, source)


def _review(program: Program, source: Source) -> None:
    assert source.first_date
    assert source.last_date
    start, end = span_minutes(source.first_date, source.last_date, program.zone)
    meters = ReadingDay.unscoped.filter(source=source).values_list("meter", flat=True).distinct()
    event_starts = event_hours.of_meters(program, source.first_date, source.last_date)
    in_events = event_starts.keys() & set(meters) if event_starts else set()
    zeros = []
    if in_events and source.has_delivered:
        hours = set().union(*event_starts.values())
        for meter_id, own in intervals_by_meter(program, in_events, min(hours) - LOOK_BACK_MINUTES, max(hours) + 60):
            zeros += _event_zeros(source, meter_id, own.usable(), event_starts[meter_id])
    if program.nets_exports:
        zeros = list(_without_exports(program, zeros))
    nearby = Finding.open_in(program).filter(
        meter__in=meters, start_at__lt=instant_of(end), end_at__gt=instant_of(start)
    )
    others = nearby.exclude(source=source)
    replaced = [
        each
        for is_received in source.channels
        for each in _replaced(program, list(others.filter(is_received=is_received)), is_received)
    ]
    Source.unscoped.filter(pk=source.pk).update(is_reviewed=True)
    found = Finding.unscoped.bulk_create(zeros[:MOST_FOR_A_FILE])
    system = Actor.system(program)
    close(system, replaced, Finding.Status.REPLACED, "Later readings took its place.", source)
    audit.record_each(system, "find-event-zero", [(finding, None, {"kind": finding.kind}) for finding in found])


def _event_zeros(source: Source, meter_id: int, own: Intervals, event_starts: set[int]) -> list[Finding]:
    """Findings for runs of zero readings in event hours, since a dead meter looks like a perfect reduction."""
    hours = np.array(sorted(event_starts))
    in_event = (own.start - hours[np.maximum(np.searchsorted(hours, own.start, "right") - 1, 0)]) // 60 == 0
    rows = np.flatnonzero(in_event & (own.wh == 0) & (own.source_id == source.pk))
    runs = np.split(rows, np.flatnonzero(own.start[rows[1:]] != own.end[rows[:-1]]) + 1) if len(rows) else []
    return [
        Finding(
            program_id=source.program_id,
            source=source,
            meter_id=meter_id,
            kind=Finding.Kind.EVENT_ZERO,
            start_at=instant_of(own.start[run[0]]),
            end_at=instant_of(own.end[run[-1]]),
            wh=0,
        )
        for run in runs
        if own.touching(own.start[run[0]] - LOOK_BACK_MINUTES, own.start[run[0]]).wh.any()
    ]


def _without_exports(program: Program, zeros: list[Finding]) -> Iterator[Finding]:
    """A meter that sent energy to the grid meanwhile was not dead."""
    for finding, received in _with_readings(program, zeros, is_received=True):
        if not received.wh.any():
            yield finding


def _replaced(program: Program, findings: list[Finding], is_received: bool) -> Iterator[Finding]:
    """Those whose whole span now has readings from other sources."""
    for finding, span in _with_readings(program, findings, is_received=is_received):
        minutes = minute_of(finding.end_at) - minute_of(finding.start_at)
        if span.minutes[span.source_id != finding.source_id].sum() >= minutes:
            yield finding


def _with_readings(
    program: Program, findings: list[Finding], *, is_received: bool
) -> Iterator[tuple[Finding, Intervals]]:
    """Each with one channel's readings in its span."""
    by_meter = defaultdict(list)
    for finding in findings:
        by_meter[finding.meter_id].append(finding)
    if not findings:
        return
    start, end = minute_of(min(each.start_at for each in findings)), minute_of(max(each.end_at for each in findings))
    for meter_id, own in intervals_by_meter(program, by_meter, start, end, is_received=is_received):
        for finding in by_meter[meter_id]:
            yield finding, own.touching(minute_of(finding.start_at), minute_of(finding.end_at)).usable()
