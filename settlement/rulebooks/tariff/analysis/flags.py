"""The monitor's tests for pay that may not have been earned under a tariff."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import Any

import numpy as np
from django.db.models import Sum

from drp.common.hours import DAY, REPEATED_HOUR, clock_hours, days_from
from drp.common.units import describe_kw, kwh
from drp.tariffs.tariff import Tariff
from markets.models import OptOut
from markets.rulebooks.tariff.nominations import Nominated
from markets.rulebooks.tariff.resources import Member, enrolments_of, members
from settlement.analysis.stakes import Doubt, priced
from settlement.baselines.method import Verdict
from settlement.ledger import rows_of
from settlement.measurement.facility_days import event_days_of, loads_of
from settlement.measurement.site_loads import EARLIER_DAYS, FEWEST_EARLIER_DAYS, HISTORY_DAYS, RAISED, SiteLoads
from settlement.measurement.undoing import Undoing
from settlement.models import Baseline, Entry, Performance, Settlement
from settlement.rulebook import Flag

BATCH = 1000
Hours = dict[int, Performance]


@dataclass(frozen=True)
class Measured:
    """One facility's event. `used` are its baseline's days, as far back as the loads go."""

    site: SiteLoads
    day: date
    hours: Hours
    workings: dict[str, Any]
    used: list[date]

    def delivered(self, hour: int) -> int:
        return max(self.hours[hour].delivered_wh or 0, 0)

    @property
    def called(self) -> list[int]:
        return sorted(hour for hour in self.hours if hour != REPEATED_HOUR)


# A flag's kind, its sentence, the month without it, and the Wh in doubt.
Found = tuple[str, str, Undoing, Fraction | int]


def flags(settlement: Settlement) -> Iterator[Flag]:
    program, month, through = settlement.program, settlement.month, settlement.through
    if through < month:
        return
    nominated = Nominated.of(program, month)
    everyone = members(nominated.tariff, enrolments_of(program, month).select_related("facility"))
    doubts, usual_wh = [], {}
    for at in range(0, len(everyone) if nominated.kw or nominated.tariff.file.baselines else 0, BATCH):
        batch = everyone[at : at + BATCH]
        enrolments = [each.enrolment for each in batch]
        loads = loads_of(program, enrolments, month - HISTORY_DAYS * DAY, through)
        event_days = event_days_of(program, enrolments, loads)
        own = {"enrolment__in": enrolments}
        hours = {
            (each.enrolment_id, each.day, each.hour): each
            for each in Performance.of(program).filter(rows_of(settlement), **own).defer("details")
        }
        baselines = defaultdict(list)
        for baseline in Baseline.of(program).filter(rows_of(settlement), **own).exclude(wh={}).order_by("pk"):
            baselines[baseline.enrolment_id].append(baseline)
        for row, member in enumerate(batch):
            site = SiteLoads(program, member.enrolment, loads, row, event_days[row])
            usual_wh[member.facility_id] = _usual_wh(site, nominated.tariff) if nominated.kw else None
            for baseline in baselines[member.enrolment.pk]:
                called = {hour: hours[baseline.enrolment_id, baseline.day, hour] for hour in baseline.workings["hours"]}
                event = Measured(site, baseline.day, called, baseline.workings, _days_used(baseline, loads.first_date))
                for test in (_adjustment_raised, _baseline_raised, _estimates):
                    for kind, sentence, undoing, wh in test(event):
                        doubts.append(Doubt(kind, member.enrolment, baseline.day, sentence, undoing, int(wh)))
    yield from priced(
        settlement, [*doubts, *_paid_though_out(settlement), *_above_usual_load(nominated, everyone, usual_wh)]
    )


def _days_used(baseline: Baseline, first: date) -> list[date]:
    days = (day for day, code in baseline.workings["days"].items() if Verdict.coded(code).is_averaged)
    return sorted(day for day in map(date.fromisoformat, days) if day >= first)


def _percent(rise: Fraction) -> str:
    return f"{round(100 * (rise - 1))}%"


def _adjustment_raised(event: Measured) -> Iterator[Found]:
    """In doubt is what the adjustment added. One site moves a pool's too little to matter."""
    adjusting = event.workings["adjusting_hours"]
    added = {hour: (each.baseline_wh or 0) - event.workings["raw"][str(hour)] for hour, each in event.hours.items()}
    if event.workings["pool"] or not (event.used and event.called and adjusting) or max(added.values()) <= 0:
        return
    first = min([*adjusting, *event.called])
    beside = [hour for hour in range(first - 3, first) if hour >= 1] or [23, 24]
    if (rise := event.site.rise([event.day], event.used, adjusting, beside)) > RAISED:
        wh = sum(min(event.delivered(hour), max(more, 0)) for hour, more in added.items())
        said = f"The load from {clock_hours(adjusting)} set the adjustment, and ran {_percent(rise)} above the usual"
        undoing = event.site.unraised([event.day], event.used, adjusting, beside)
        yield "Adjustment raised", f"{said}, beyond any rise from {clock_hours(beside)}.", undoing, wh


def _baseline_raised(event: Measured) -> Iterator[Found]:
    site, called = event.site, event.called
    if len(event.used) < 2 or not called:
        return
    earlier = site.like_days(event.day, event.used[0])[-EARLIER_DAYS:]
    beside = [called[0] - 2, called[0] - 1, called[-1] + 1, called[-1] + 2]
    if len(earlier) >= FEWEST_EARLIER_DAYS and (rise := site.rise(event.used, earlier, called, beside)) > RAISED:
        made = {hour: (each.baseline_wh or 0) * (1 - 1 / rise) for hour, each in event.hours.items()}
        wh = sum(min(Fraction(event.delivered(hour)), more) for hour, more in made.items())
        said = f"On its baseline days the load from {clock_hours(called)} ran {_percent(rise)} above the weeks before"
        undoing = site.unraised(event.used, earlier, called, beside, site.like_days(event.day, event.day))
        yield "Baseline raised", f"{said}, beyond any rise in the hours beside them.", undoing, wh


def _estimates(event: Measured) -> Iterator[Found]:
    """Without an estimate, its hour has no reading."""
    loads, columns = event.site.loads, [hour - 1 for hour in event.called]
    estimated = [day for day in event.used if loads.estimated[event.site.row, loads.index(day), columns].any()]
    if estimated:
        wh = Fraction(sum(map(event.delivered, event.hours)) * len(estimated), len(event.used))
        said = f"The baseline of {clock_hours(event.hours)} has estimated readings on {len(estimated)} of its"
        cells = [(day, hour) for day in estimated for hour in event.called]
        unread = [(day, hour) for day, hour in cells if loads.estimated[event.site.row, loads.index(day), hour - 1]]
        yield "Baseline on estimates", f"{said} {len(event.used)} days.", event.site.read_as(dict.fromkeys(unread)), wh
    if hours := [hour for hour, each in event.hours.items() if each.estimated]:
        said = f"Its load from {clock_hours(hours)}, in the event, was estimated and not read."
        undoing = event.site.read_as(dict.fromkeys((event.day, hour) for hour in hours))
        yield "Event hour estimated", said, undoing, sum(map(event.delivered, hours))


def _usual_wh(site: SiteLoads, tariff: Tariff) -> int | None:
    """Its mean on business days with no event, in the highest of the hours that can be called."""
    loads, is_business_day = site.loads, site.program.calendar.is_business_day
    hours = sorted({hour - 1 for kind in tariff.file.events.values() for hour in kind.hours or range(1, 25)})
    ordinary = (
        np.array([is_business_day(day) for day in days_from(loads.first_date, loads.last_date)]) & ~site.event_days
    )
    present = loads.present[site.row][ordinary][:, hours]
    sums, counts = (loads.wh[site.row][ordinary][:, hours] * present).sum(axis=0), present.sum(axis=0)
    return max(int((sums[counts > 0] // counts[counts > 0]).max()), 0) if counts.any() else None


def _above_usual_load(
    nominated: Nominated, everyone: Sequence[Member], usual_wh: dict[int, int | None]
) -> Iterator[Doubt]:
    """Without it, the nomination is that load. A resource's flag is put on its largest facility."""
    groups = defaultdict(list)
    for each in everyone if nominated.kw else ():
        groups[each.resource if nominated.is_by_resource else each.facility_id].append(each)
    for group in groups.values():
        resource, loads = group[0].resource, [usual_wh[each.facility_id] for each in group]
        kw = nominated.of_resource(resource) if nominated.is_by_resource else nominated.of_facility(group[0])
        if None in loads or (wh := int(kw * 1000)) <= (usual := sum(filter(None, loads))):
            continue
        who = f"Its resource, {resource.name}," if nominated.is_by_resource else "It"
        sentence = (
            f"{who} nominated {describe_kw(kw)} kW, but usually draws at most {describe_kw(kwh(usual))} kW "
            "in the hours that can be called."
        )
        largest = max(group, key=lambda each: usual_wh[each.facility_id] or 0)
        key = resource.aggregator_id, resource.name if nominated.is_by_resource else largest.facility_id
        undoing = Undoing(nominated_kw={key: kwh(usual)})
        yield Doubt("Nomination above load", largest.enrolment, None, sentence, undoing, wh - usual)


def _paid_though_out(settlement: Settlement) -> Iterator[Doubt]:
    """Without it, the facility has no part in that event."""
    program = settlement.program
    opt_outs = OptOut.of(program).filter(event__day__range=(settlement.month, settlement.through))
    entries = Entry.of(program).filter(rows_of(settlement), facility__in=opt_outs.values("facility"))
    sums = entries.exclude(event=None).values_list("facility", "event").annotate(Sum("cents"))
    paid = {(facility, event): cents for facility, event, cents in sums}
    for each in opt_outs.select_related("enrolment", "event").order_by("pk"):
        if paid.get(part := (each.facility_id, each.event_id), 0) > 0:
            undoing = Undoing(absences=frozenset([part]))
            yield Doubt(
                "Paid though opted out", each.enrolment, each.event.day, "It opted out of the event.", undoing, 0
            )
