"""The kW that a trial takes each facility to have nominated, whichever way a tariff is nominated."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from drp.common.hours import clock_hours, days_from, month_end
from drp.designer.trial.events import Tried
from drp.designer.trial.plans import Plan
from drp.designer.trial.sites import Site
from drp.tariffs.mistakes import listed
from markets.rulebooks.tariff.nominations import Nominated
from markets.rulebooks.tariff.resources import enrolments_of, first_day, members
from metering.readings.hourly_loads import hourly_loads
from registration.models import Program

# By a facility's name.
Kw = dict[str, Fraction]


class Nominations(NamedTuple):
    by_month: dict[date, Kw]
    assumption: str


def nominations_for(program: Program, plan: Plan, sites: Sequence[Site], events: Sequence[Tried]) -> Nominations:
    hours = sorted({hour for each in events for hour in each.hours}) or list(range(1, 25))
    called = {each.day for each in events}
    usual = {month: _usual_kw(program, month, sites, hours, called) for month in plan.months}
    if plan.nominations == "stood":
        stood = {month: _stood(program, month, usual[month]) for month in plan.months}
        if any(stood.values()):
            none = [f"{month:%B}" for month, own in stood.items() if not own]
            return Nominations(
                stood,
                f"Nominations are those that stood{f', and none did in {listed(none)}' * bool(none)}. A resource's is "
                "the sum of its facilities', and a facility's is its share of its resource's, by usual load.",
            )
    share = Fraction(plan.percent) / 100
    assumed = {month: {name: kw * share for name, kw in own.items()} for month, own in usual.items()}
    return Nominations(
        assumed,
        f"{'No nomination stood in these months. ' * (plan.nominations == 'stood')}"
        f"Each facility nominates {plan.percent:f}% of its usual load, which is its mean "
        f"{f'from {clock_hours(hours)} ' * bool(events)}on the month's business days that have no event. "
        "One with no readings then nominates nothing.",
    )


def _usual_kw(program: Program, month: date, sites: Sequence[Site], hours: Sequence[int], called: set[date]) -> Kw:
    start = first_day(program, month) if program.first_date <= month_end(month) else month
    own = [each for each in sites if each.covers(start)]
    loads = hourly_loads(program, [each.meters for each in own], month, month_end(month))
    days = [day for day in days_from(month, month_end(month)) if program.calendar.is_business_day(day)]
    cells = np.ix_(range(len(own)), [loads.index(day) for day in days if day not in called], [at - 1 for at in hours])
    counts, wh = loads.present[cells].sum(axis=(1, 2)), (loads.wh[cells] * loads.present[cells]).sum(axis=(1, 2))
    return {
        each.name: Fraction(total, count * 1000)
        for each, total, count in zip(own, wh.tolist(), counts.tolist(), strict=True)
        if total > 0
    }


def _stood(program: Program, month: date, usual: Mapping[str, Fraction]) -> Kw:
    if not program.calendar.days_of(month):
        return {}
    nominated, found = Nominated.of(program, month), Kw()
    resources = defaultdict(list)
    for each in members(nominated.tariff, enrolments_of(program, month).select_related("facility")):
        resources[each.resource].append(each.enrolment.facility.name)
        found[each.enrolment.facility.name] = Fraction(nominated.of_facility(each))
    for resource, names in resources.items() if nominated.is_by_resource else ():
        kw, total = Fraction(nominated.of_resource(resource)), sum(usual.get(name, 0) for name in names)
        found |= {name: kw * usual.get(name, 0) / total if total else kw / len(names) for name in names}
    return {name: kw for name, kw in found.items() if kw}
