"""Recording and closing what looks wrong in stored readings."""

from collections import defaultdict
from collections.abc import Sequence

from metering.formats.readings import instant_of, minute_of
from metering.models import Finding, Source
from metering.readings.overlay import Intervals, intervals, intervals_by_meter
from metering.validation.checks import GAP, Anomaly
from registration import audit
from registration.actors import Actor
from registration.models import Meter, Program

MOST_FOR_A_FILE = 5000


def without_filled_gaps(
    program: Program, meters: Sequence[Meter], anomalies: list[Anomaly], *, is_received: bool
) -> list[Anomaly]:
    """A file's gap is no finding if stored readings fill it."""
    if not (gaps := [each for each in anomalies if each.kind == GAP]):
        return anomalies
    by_meter, filled = defaultdict(list), set()
    for gap in gaps:
        by_meter[meters[gap.meter].pk].append(gap)
    span = min(gap.start for gap in gaps), max(gap.end for gap in gaps)
    for meter_id, stored in intervals_by_meter(program, by_meter, *span, is_received=is_received):
        for gap in by_meter[meter_id] if len(stored) else ():
            inside = stored.where((stored.start >= gap.start) & (stored.end <= gap.end)).usable()
            if inside.minutes.sum() == gap.end - gap.start:
                filled.add(gap)
    return [each for each in anomalies if each not in filled]


class NewFindings:
    """Those of a file. Past the limit, gaps are left out first, since the coverage calendar shows them too."""

    def __init__(self) -> None:
        self._kept: list[tuple[Anomaly, Meter, bool]] = []
        self._count = 0

    def add(self, meters: Sequence[Meter], anomalies: list[Anomaly], is_received: bool) -> None:
        self._count += len(anomalies)
        self._kept += [(each, meters[each.meter], is_received) for each in anomalies]
        if len(self._kept) > MOST_FOR_A_FILE:
            self._kept.sort(key=lambda kept: (kept[0].kind == GAP, kept[0].start - kept[0].end))
            del self._kept[MOST_FOR_A_FILE:]

    def record(self, source: Source) -> None:
        if self._count > MOST_FOR_A_FILE:
            source.warnings.append(f"{source.name}: only {MOST_FOR_A_FILE:,} of {self._count:,} findings are listed.")
            source.save(update_fields=["warnings"])
        Finding.unscoped.bulk_create(
            Finding(
                program=source.program,
                source=source,
                meter=meter,
                is_received=is_received,
                kind=each.kind,
                start_at=instant_of(each.start),
                end_at=instant_of(each.end),
                wh=each.wh,
            )
            for each, meter, is_received in self._kept
        )


def readings_in(program: Program, finding: Finding) -> Intervals:
    """Those now in force in its span, from any source."""
    span = minute_of(finding.start_at), minute_of(finding.end_at)
    return intervals(program, [finding.meter_id], *span, is_received=finding.is_received).usable()


def remaining_spans(program: Program, finding: Finding) -> list[tuple[int, int]]:
    """The parts of its span, in minutes since 1970, for which no other source has a reading in force."""
    found = readings_in(program, finding)
    others = found.where(found.source_id != finding.source_id)
    starts, ends = (
        [minute_of(finding.start_at), *others.end.tolist()],
        [*others.start.tolist(), minute_of(finding.end_at)],
    )
    return [(start, end) for start, end in zip(starts, ends, strict=True) if start < end]


def close(actor: Actor, findings: Sequence[Finding], status: str, reason: str, by: Source | None) -> None:
    """Close the findings, last in a transaction. If the source `by` is ever withdrawn, they open again."""
    Finding.unscoped.filter(pk__in=[each.pk for each in findings]).update(status=status, reason=reason, closed_by=by)
    audit.record_each(actor, "close-finding", [(each, None, {"status": status, "reason": reason}) for each in findings])
