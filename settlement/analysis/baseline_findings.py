"""The open findings on the days that baselines used, to be shown wherever a baseline is."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from drp.common.hours import DAY
from metering.models import Finding, Source
from metering.readings.received import channels_read
from metering.readings.visibility import VisibleDays
from registration.actors import Actor
from registration.models import EnrolledMeter, Enrolment
from settlement.baselines.method import Verdict
from settlement.measurement.meter_history import MeterHistory
from settlement.models import Baseline


class OpenFinding(NamedTuple):
    """`days` are those of the baseline's that it touches. `finding_id` is given only to those who may open it."""

    kind: str
    days: list[date]
    text: str
    finding_id: int | None


def open_findings(actor: Actor, baselines: Sequence[Baseline]) -> list[list[OpenFinding]]:
    """For each baseline, those on the days of its average and on its own day, as far as the actor sees those days."""
    program, used = actor.program, [_days_used(each) for each in baselines]
    if not (found := _open_near(actor, baselines, [day for days in used for day in days])):
        return [[] for _ in baselines]
    enrolments = Enrolment.of(program).in_bulk([each.enrolment_id for each in baselines])
    meters = MeterHistory.of(program, [enrolments[each.enrolment_id] for each in baselines])
    by_meter = defaultdict(list)
    for finding in found:
        by_meter[finding.meter_id].append(finding)
    sight = VisibleDays.of(actor, list(by_meter))
    named = set(Finding.visible_to(actor).filter(pk__in=[each.pk for each in found]).values_list("pk", flat=True))
    listed: list[list[OpenFinding]] = [[] for _ in baselines]
    for row, days in enumerate(used):
        for finding in (each for meter in sorted(meters.meters(row)) for each in by_meter[meter]):
            meter = finding.meter_id
            first, last = map(program.calendar.day_of, (finding.start_at, finding.end_at - timedelta(minutes=1)))
            touched = [
                day
                for day in days
                if first <= day <= last and meter in meters.meters_on(row, day) and sight.sees([meter], day)
            ]
            if touched:
                text = f"{finding} on {', '.join(f'{day:%-d %b %Y}' for day in touched)}"
                listed[row].append(
                    OpenFinding(finding.kind, touched, text, finding.pk if finding.pk in named else None)
                )
    return listed


def open_findings_of_all(actor: Actor, baselines: Sequence[Baseline]) -> list[OpenFinding]:
    """The same as one list, for a page that shows the baselines together."""
    return list({each.text: each for found in open_findings(actor, baselines) for each in found}.values())


def _days_used(baseline: Baseline) -> list[date]:
    if not baseline.wh:
        return []
    averaged = (day for day, code in baseline.workings["days"].items() if Verdict.coded(code).is_averaged)
    return sorted({*map(date.fromisoformat, averaged), baseline.day})


def _open_near(actor: Actor, baselines: Sequence[Baseline], days: list[date]) -> list[Finding]:
    """Of any of the sponsor's programs, since a reading counts whichever it came through."""
    if not days:
        return []
    program = actor.program
    own = EnrolledMeter.of(program).filter(enrolment__facility__in={each.facility_id for each in baselines})
    found = Finding.unscoped.filter(
        meter__in=own.values("meter"),
        status=Finding.Status.OPEN,
        source__status=Source.Status.ACCEPTED,
        is_received__in=channels_read(program),
        start_at__lt=program.calendar.instant(max(days) + DAY),
        end_at__gt=program.calendar.instant(min(days)),
    )
    return list(found.select_related("meter").order_by("start_at", "pk"))
