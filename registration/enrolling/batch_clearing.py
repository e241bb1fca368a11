"""Clearing thousands of new facilities in a few queries. One with a past is left to `clearing.clear`."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from datetime import date

from django.db.models import OuterRef, Q, Subquery

from drp.common.hours import DAY, month_of
from drp.common.progress import Progress, unwatched
from drp.common.refusals import Refusal
from drp.common.validation import validated
from registration import audit
from registration.actors import Actor
from registration.enrolling.clearing import add_contacts, add_keys
from registration.enrolling.drafts import Status
from registration.enrolling.enrolments import meters_named
from registration.enrolling.periods import check_period
from registration.enrolling.reviews import move_each
from registration.models import Customer, EnrolledMeter, Enrolment, EnrolmentRequest, Facility, Program
from registration.parties.customers import new_customer
from registration.parties.facility_names import renamed
from registration.parties.participants import check_zone
from registration.parties.participation import check_parties
from registration.roles import Role

_HAS_A_PAST = "Its name, a meter or its account is, or lately was, another enrolment's."
_IS_SHARED = "Its name, a meter or its account is in another of these requests too."


def _first_date(request: EnrolmentRequest) -> date:
    return max(request.first_date, request.program.today())


def obstacles(program: Program, requests: Sequence[EnrolmentRequest]) -> dict[EnrolmentRequest, str]:
    """Why each that cannot be cleared in a batch cannot."""
    claims = {
        request: {("name", request.facility), *(("meter", code) for code in request.meters)}
        | _claims(program, request.details)
        for request in requests
    }
    wanted, taken = Counter(claim for each in claims.values() for claim in each), _taken(program, requests)
    found = {}
    for request, own in claims.items():
        try:
            if request.changes_id or own & taken:
                raise Refusal("duplicate", _HAS_A_PAST)
            if any(wanted[claim] > 1 for claim in own):
                raise Refusal("duplicate", _IS_SHARED)
            _check_terms(program, request)
        except Refusal as refusal:
            found[request] = refusal.message
    return found


def _claims(program: Program, details: dict[str, object]) -> set[Hashable]:
    """What a facility's own fields hold against others: the meters that they name, and its account."""
    book = program.rulebook
    claims: set[Hashable] = {("meter", code) for code in book.facility_fields.stored(details).named_meters()}
    switching = book.workflow.switching
    if switching and switching.identity and all(details.get(name) for name in switching.identity):
        claims.add((switching.family, *(str(details[name]).upper() for name in switching.identity)))
    return claims


def _taken(program: Program, requests: Sequence[EnrolmentRequest]) -> set[Hashable]:
    """All that `plan_handover` could have something to say about."""
    switching = program.rulebook.workflow.switching
    since = month_of(program.today()) - (switching.minimum_stay_days if switching else 0) * DAY
    programs = Program.unscoped.filter(sponsor=program.sponsor_id).in_bulk()
    periods = Enrolment.unscoped.filter(program__in=programs, status=Enrolment.Status.CLEARED)
    periods = periods.filter(Q(program=program) | Q(last_date=None) | Q(last_date__gte=since))
    names = Facility.of(program).filter(name__in=[request.facility for request in requests])
    codes = EnrolledMeter.unscoped.filter(enrolment__in=periods).values_list("meter__code", flat=True)
    taken: set[Hashable] = {("name", name) for name in names.values_list("name", flat=True)}
    taken |= {("name", name) for name in renamed(program)} | {("meter", code) for code in codes}
    for pk, details in periods.values_list("program", "details").distinct():
        taken |= _claims(programs[pk], details)
    return taken


def _check_terms(program: Program, request: EnrolmentRequest) -> None:
    first = _first_date(request)
    if first > (request.last_date or date.max):
        raise Refusal("bad-field", "Its last day has passed.")
    check_period(program, first, request.last_date, None)
    check_parties([request.aggregator, request.esp], program, first, request.last_date)
    check_zone(program, request.zone, first)
    fields = validated(program.rulebook.facility_fields, request.details, "bad-field")
    fields.check(program.rules(first), has_esp=request.esp_id is not None)


def clear_each(actor: Actor, requests: Sequence[EnrolmentRequest], progress: Progress = unwatched) -> None:
    """The caller has `clearing_locks`, under which it read them as tested and found no `obstacles`."""
    actor.require(Role.OPERATOR, to="clear an enrolment")
    program = actor.program
    fields = [program.rulebook.facility_fields(**request.details) for request in requests]
    codes = [code for request in requests for code in request.meters]
    meters = meters_named(program, [*codes, *(code for each in fields for code in each.named_meters())])
    sites = Facility.unscoped.bulk_create(Facility(program=program, name=request.facility) for request in requests)
    progress(0.2)
    periods = Enrolment.unscoped.bulk_create(
        Enrolment(
            program=program,
            facility=site,
            customer_party=customer,
            details=own.model_dump(mode="json"),
            status=Enrolment.Status.CLEARED,
            first_date=_first_date(request),
            **{name: getattr(request, name) for name in ("customer", "aggregator", "esp", "zone", "last_date")},
        )
        for request, site, customer, own in zip(requests, sites, _customers(program, requests), fields, strict=True)
    )
    progress(0.4)
    pairs = list(zip(requests, periods, strict=True))
    EnrolledMeter.unscoped.bulk_create(
        EnrolledMeter(
            program=program, enrolment=each, meter=meters[code], first_date=each.first_date, last_date=each.last_date
        )
        for request, each in pairs
        for code in request.meters
    )
    progress(0.6)
    logged = []
    for request, period in pairs:
        request.enrolment = period
        asked = {name: value for name, value in request.facts().items() if not name.startswith("consent_")}
        logged.append((period, None, asked | {"from": period.first_date} | period.details))
    audit.record_each(actor, "enrol", logged, each_concerns=[period.aggregator_id for period in periods])
    made = Enrolment.unscoped.filter(facility__program=program, facility__name=OuterRef("facility")).values("pk")
    days = {request: {"first_day": period.first_date} for request, period in pairs}
    # A constraint wants the status and the enrolment together.
    cleared = EnrolmentRequest.unscoped.filter(pk__in=[request.pk for request in requests])
    cleared.update(status=Status.CLEARED, enrolment=Subquery(made))
    move_each(actor, requests, Status.CLEARED, "clear-enrolment", days.__getitem__)
    progress(0.8)
    add_contacts(actor, requests)
    add_keys(actor, requests)


def _customers(program: Program, requests: Sequence[EnrolmentRequest]) -> list[Customer]:
    """Each request's, as `customer_named` would find or make it."""
    namesakes: dict[tuple[int | None, str], list[Customer]] = defaultdict(list)
    aggregators, names = {each.aggregator_id for each in requests}, {each.customer for each in requests}
    for customer in Customer.of(program).filter(aggregator__in=aggregators, name__in=names):
        namesakes[customer.aggregator_id, customer.name].append(customer)
    customers, made = [], []
    for request in requests:
        known = namesakes[request.aggregator_id, request.customer]
        found = request.customer_party or (known[0] if len(known) == 1 and not request.separate_customer else None)
        if found is None:
            found = new_customer(request.aggregator, request.customer)
            known.append(found)
            made.append(found)
        customers.append(found)
    Customer.unscoped.bulk_create(made)
    return customers
