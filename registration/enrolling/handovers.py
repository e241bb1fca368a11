"""What clearing a request would take over: a change, a move between aggregators, or a switch of program.

Only the operator learns any of this. To the aggregator that asks, a meter in use looks like any other.
"""

from dataclasses import dataclass, field
from datetime import date
from functools import reduce
from operator import or_

from django.db.models import Q

from drp.common.hours import DAY, month_of, next_month
from drp.common.refusals import Refusal
from registration.enrolling.periods import check_period
from registration.models import NONE, EnrolledMeter, Enrolment, EnrolmentRequest, Facility, Pair, Program
from registration.parties.participation import check_parties


@dataclass(frozen=True)
class Handover:
    """`facility` is the one that goes on, if any. The enrolments in `ends` stop on the day before `first_date`.

    `shared_with` has the paired programs in which one of its meters counts too.
    """

    first_date: date
    facility: Facility | None
    ends: list[Enrolment]
    shared_with: list[Program] = field(default_factory=list)


def is_sibling(program: Program, other: Program) -> bool:
    """Whether a facility may switch between the two. If they are paired, it joins the second and stays in the first."""
    ours, theirs = program.rulebook.workflow.switching, other.rulebook.workflow.switching
    return program != other and ours is not None and theirs is not None and ours.family == theirs.family


def plan_handover(request: EnrolmentRequest, first_date: date | None = None) -> Handover:
    """Refuses if the request cannot start on that day, which is the one asked for or, if that has passed, today."""
    program = request.program
    first = first_date or max(request.first_date, program.today())
    earliest, last = max(request.first_date, program.today()), request.last_date or date.max
    if not earliest <= first <= last:
        raise Refusal("bad-field", f"It can start from {earliest}, and no later than any last day that it has.")
    check_period(program, first, request.last_date, request.changes)
    check_parties([request.aggregator, request.esp], program, first, request.last_date)
    meters = EnrolledMeter.unscoped.filter(meter__sponsor=program.sponsor_id, meter__code__in=request.meters)
    related = Q(pk__in=meters.values("enrolment")) | _same_account(request)
    if request.changes:
        related |= Q(facility=request.changes.facility_id)
    known = Enrolment.unscoped.filter(related, status=Enrolment.Status.CLEARED, first_date__lte=last)
    found, paired = known.select_related("program", "facility", "aggregator"), Pair.allowed_with(program)
    periods = list(found.exclude(program__in=paired).order_by("first_date"))
    beside = list(found.filter(program__in=paired, pk__in=meters.values("enrolment")).exclude(last_date__lt=first))
    ends = [period for period in periods if (period.last_date or date.max) >= first]
    if len({period.facility_id for period in ends}) > 1:
        raise Refusal("duplicate", "Its meters count for several facilities then. End all but one of those first.")
    _check_named_meters(request, first, [*ends, *beside])
    for period in ends:
        _check_takeover(request, period, first)
    for period in periods:
        _check_move(request, period, first)
    _check_stay(program, [period for period in periods if is_sibling(program, period.program)], first)
    shared_with = [each for each in paired if any(period.program == each for period in beside)]
    return Handover(first, _continued(request, periods, ends, first), ends, shared_with)


def _same_account(request: EnrolmentRequest) -> Q:
    program, switching = request.program, request.program.rulebook.workflow.switching
    account = {f"details__{name}__iexact": request.details[name] for name in (switching.identity if switching else ())}
    if not (account and all(account.values())):
        return NONE
    programs = Program.unscoped.filter(sponsor=program.sponsor_id)
    return Q(program__in=[each for each in programs if each == program or is_sibling(program, each)], **account)


def _check_named_meters(request: EnrolmentRequest, first: date, same_site: list[Enrolment]) -> None:
    """A meter that a facility only names, such as its generator's, is no less its own."""
    sponsor, named = request.program.sponsor_id, _named(request)
    codes = {*named, *request.meters}
    cleared = Enrolment.unscoped.filter(program__sponsor=sponsor, status=Enrolment.Status.CLEARED)
    others = cleared.exclude(last_date__lt=first).exclude(pk__in=[period.pk for period in same_site])
    taken = set(
        others.filter(enrolled_meters__meter__code__in=named).values_list("enrolled_meters__meter__code", flat=True)
    )
    for other in others.filter(reduce(or_, (Q(details__icontains=f'"{code}"') for code in codes))).select_related(
        "program"
    ):
        taken |= codes & set(_named(other))
    if taken:
        raise Refusal("duplicate", f"The meter {min(taken)} belongs to another facility then.")


def _named(holder: EnrolmentRequest | Enrolment) -> list[str]:
    return holder.program.rulebook.facility_fields.stored(holder.details).named_meters()


def _check_takeover(request: EnrolmentRequest, period: Enrolment, first: date) -> None:
    program = request.program
    if period.program != program and not is_sibling(program, period.program):
        raise Refusal(
            "duplicate",
            "A meter counts in another of the sponsor's programs then. "
            "It must end there first, or the two must be paired.",
        )
    if request.changes and (period.facility_id, period.aggregator_id) != (
        request.changes.facility_id,
        request.aggregator_id,
    ):
        raise Refusal("duplicate", "The facility, or one of its meters, is under another enrolment then.")
    switching = program.rulebook.workflow.switching
    notice = switching.notice_days if switching and period.program != program else 1
    earliest = max(program.today(), period.program.today()) + notice * DAY
    if first < earliest:
        raise Refusal("short-notice", f"It takes over from another enrolment, so it can start from {earliest}.")


def _check_move(request: EnrolmentRequest, period: Enrolment, first: date) -> None:
    """No month of a customer is split between two aggregators."""
    shares_month = (period.last_date or date.max) >= month_of(first)
    if period.aggregator.name != request.aggregator.name and shares_month and first.day != 1:
        raise Refusal(
            "bad-field", f"A customer moves to another aggregator on the first of a month, such as {next_month(first)}."
        )


def _check_stay(program: Program, elsewhere: list[Enrolment], first: date) -> None:
    switching = program.rulebook.workflow.switching
    begun = [period for period in elsewhere if period.first_date < first]
    if not (switching and begun):
        return
    since = begun[-1].first_date
    for period in reversed(begun):
        if period.last_date == since - DAY:
            since = period.first_date
    if first < (earliest := since + switching.minimum_stay_days * DAY):
        stay = switching.minimum_stay_days
        raise Refusal("not-eligible", f"It may switch after {stay} days in its other program: from {earliest}.")


def _continued(
    request: EnrolmentRequest, periods: list[Enrolment], ends: list[Enrolment], first: date
) -> Facility | None:
    """The existing facility to continue, if any. It is kept because its baselines leave out its past event days."""
    if request.changes:
        return request.changes.facility
    ours = [period for period in periods if period.program == request.program]
    if taken := [period for period in ends if period in ours]:
        return taken[0].facility
    for period in reversed(ours):
        is_same = period.aggregator_id != request.aggregator_id or period.facility.name == request.facility
        later = Enrolment.in_force(request.program, first, request.last_date or date.max)
        if is_same and not later.filter(facility=period.facility).exists():
            return period.facility
    return None
