"""The clock job that stores each past event day's reduction."""

from collections import defaultdict
from datetime import date
from itertools import groupby

from django.db import transaction
from django.db.models import Count, Sum

from drp.common.hours import month_of
from drp.common.snapshots import snapshot
from drp.common.turns import turn_at
from metering.readings.hourly_loads import readings_version
from registration.actors import Actor
from registration.models import Program
from settlement.analysis.impact.intervals import Tally, estimate
from settlement.analysis.impact.tallies import settled_event_days, tallies_of
from settlement.analysis.impact.trials import ComparisonDays, days_read
from settlement.analysis.performance import hours_seen
from settlement.engine.inputs import version_of
from settlement.ledger import current_settlements
from settlement.models import PastImpact, SettlementMark


def keep_impacts(program: Program) -> None:
    """Work out afresh the event days whose hours, comparison days or readings have changed, a month at a time."""
    with turn_at("past-impacts", str(program.pk)):
        actor, kept, days = Actor.system(program), PastImpact.of(program), settled_event_days(program)
        parts = list(current_settlements(program).values_list("part_ids", flat=True))
        basis = version_of([parts, list(days.items()), readings_version(program, date.min, program.today())])
        if SettlementMark.of(program).filter(job="impacts", mark=basis).exists():
            return
        versions, known = _versions(actor, days), dict(kept.values_list("day", "version").distinct())
        kept.filter(day__in=known.keys() - versions.keys()).delete()
        stale = sorted((day for day in versions if known.get(day) != versions[day]), reverse=True)
        for _, own in groupby(stale, month_of):
            month = {day: days[day] for day in own}
            with snapshot():
                rows = _rows(actor, month, versions)
            with transaction.atomic():
                kept.filter(day__in=list(month)).delete()
                PastImpact.unscoped.bulk_create(rows, batch_size=5000)
        SettlementMark.unscoped.update_or_create(program=program, job="impacts", defaults={"mark": basis})


def _versions(actor: Actor, days: ComparisonDays) -> dict[date, str]:
    program, hours = actor.program, hours_seen(actor).filter(is_event=True, day__in=list(days))
    sums = hours.values_list("day").annotate(
        Count("pk"), Sum("enrolment"), Sum("baseline_wh"), Sum("metered_wh"), Sum("called_wh")
    )
    return {
        day: version_of([totals, days[day], readings_version(program, *days_read(program, day, days[day]))])
        for day, *totals in sums
    }


def _rows(actor: Actor, days: ComparisonDays, versions: dict[date, str]) -> list[PastImpact]:
    tallies: dict[tuple[date, str, int], Tally] = {}
    hours = defaultdict(set)
    for place, tally in tallies_of(actor, days).items():
        key = place.day, place.zone, place.aggregator_id
        tallies[key] = tallies[key] + tally if key in tallies else tally
        hours[key].add(place.hour)
    return [
        PastImpact(
            program=actor.program,
            day=day,
            zone=zone,
            aggregator_id=aggregator,
            hours=len(hours[day, zone, aggregator]),
            facility_hours=tally.measured,
            called_wh=round(tally.called_wh),
            reduction_wh=round(estimate({day: tally}, days).reduction),
            version=versions[day],
        )
        for (day, zone, aggregator), tally in tallies.items()
    ]
