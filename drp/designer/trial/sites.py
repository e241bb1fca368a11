"""The facilities that a trial has, and the days on which their meters have readings."""

from collections import Counter
from datetime import date
from typing import NamedTuple

from django.db.models import Count

from drp.common.refusals import Refusal
from drp.designer.trial.plans import MOST_FACILITIES, Plan
from metering.models import ReadingDay, Source
from metering.readings.hourly_loads import meters_of
from registration.models import EnrolledMeter, Enrolment, Program

METERS_LOOKED_AT = 200


class Site(NamedTuple):
    """One of the program's enrolments, with the days that it has in the trial."""

    enrolment: Enrolment
    first_date: date
    last_date: date | None
    meters: list[int]

    @property
    def name(self) -> str:
        return self.enrolment.facility.name

    def covers(self, day: date) -> bool:
        return self.first_date <= day <= (self.last_date or day)


def present_day(program: Program) -> date:
    """Today, or the nearest day of the program."""
    return min(max(program.today(), program.first_date), program.last_date)


def sites_of(program: Program, plan: Plan) -> list[Site]:
    # Earlier enrolments say on which meters a facility's earlier days are read.
    days = (date.min, plan.last_day) if plan.facilities == "then" else (present_day(program), date.max)
    cleared = Enrolment.in_force(program, *days)
    if (count := cleared.values("facility").distinct().count()) > MOST_FACILITIES:
        raise Refusal("too-many", f"A trial has at most {MOST_FACILITIES:,} facilities, and this has {count:,}.")
    enrolments = list(cleared.select_related("facility").order_by("first_date", "pk"))
    sites = [
        Site(each, each.first_date, each.last_date, ids)
        for each, ids in zip(enrolments, meters_of(enrolments), strict=True)
    ]
    if plan.facilities == "now":
        sites = [each._replace(first_date=plan.first_month, last_date=None) for each in _earliest(sites)]
    if not any((each.last_date or date.max) >= plan.first_month for each in sites):
        when = "is enrolled now" if plan.facilities == "now" else f"was enrolled in {plan.period}"
        raise Refusal("not-eligible", f"No facility {when}, so there is nobody to pay.")
    return sites


def _earliest(sites: list[Site]) -> list[Site]:
    """A facility, and a meter, counts once: under the enrolment in force, or else the next to begin."""
    found, meters = dict[str, Site](), set[int]()
    for each in sites:
        if each.name not in found and meters.isdisjoint(each.meters):
            found[each.name] = each
            meters.update(each.meters)
    return list(found.values())


class Coverage(NamedTuple):
    """By day, how many meters have readings, out of those looked at."""

    days: Counter[date]
    meters: int
    is_sample: bool


def coverage_of(program: Program) -> Coverage:
    ids = sorted(EnrolledMeter.of(program).values_list("meter", flat=True).distinct())
    sample = ids[:: -(-len(ids) // METERS_LOOKED_AT) or 1]
    accepted = Source.of_sponsor(program).filter(status=Source.Status.ACCEPTED).exclude(kind=Source.Kind.REJECTION)
    rows = ReadingDay.unscoped.filter(meter__in=sample, source__in=accepted)
    days = rows.values_list("day").annotate(Count("meter", distinct=True))
    return Coverage(Counter(dict(days)), len(sample), len(sample) < len(ids))
