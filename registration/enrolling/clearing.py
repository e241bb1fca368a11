"""The last steps: the record of an enrolment's tests, and clearing it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date

from drp.common.hours import DAY
from drp.common.refusals import Refusal
from registration.actors import Actor
from registration.effects import Effects, day_in_words, listed
from registration.enrolling.clearing_effects import cut_short, effects_for_operator, left_out
from registration.enrolling.drafts import Status, at_step, check_change
from registration.enrolling.endings import alert_aggregator, close_agreement, cut, tell_of_loss
from registration.enrolling.enrolments import enrol_cleared
from registration.enrolling.handovers import Handover, plan_handover
from registration.enrolling.reviews import checked_reason, move_to
from registration.extensions import app_modules
from registration.locking import locked_together
from registration.models import Customer, Enrolment, EnrolmentRequest, Facility, Participant, Program
from registration.parties.addresses import set_facility_addresses
from registration.parties.customers import new_customer
from registration.parties.external_ids import kept_by, set_external_ids
from registration.parties.facility_names import named
from registration.roles import Role


def waive_meter_data(actor: Actor, request: EnrolmentRequest, reason: str) -> None:
    """Let a request pass without its meter data. Nothing waives the test notice."""
    actor.require(Role.OPERATOR, to="waive the meter data")
    reason = checked_reason(reason)
    with at_step(actor, request, [Status.REVIEWED], "given a waiver"):
        request.waiver = reason
        move_to(actor, request, Status.REVIEWED, "waive-meter-data", reason=reason)


@contextmanager
def clearing_locks(program: Program) -> Iterator[None]:
    """The locks of all the sponsor's programs, any of which may hold or want a meter. Take them before its own."""
    with locked_together(Program.unscoped.filter(sponsor=program.sponsor_id)):
        yield


@contextmanager
def _clearing(actor: Actor, request: EnrolmentRequest, first_date: date | None) -> Iterator[Handover]:
    actor.require(Role.OPERATOR, to="clear an enrolment")
    with clearing_locks(actor.program), at_step(actor, request, [Status.TESTED], "cleared"):
        yield plan_handover(request, first_date)


def effects_of_clearing(actor: Actor, request: EnrolmentRequest, first_date: date | None = None) -> Effects:
    """What `clear` would do besides making the request count. It holds while the caller has `clearing_locks`."""
    with _clearing(actor, request, first_date) as handover:
        return effects_for_operator(request, handover)


def clear(
    actor: Actor, request: EnrolmentRequest, *, first_date: date | None = None, name: str = "", take_over: bool = False
) -> Enrolment:
    """Make a tested request count, from `first_date` and under `name` if those asked for will not do.

    Ending anyone's enrolment for it, other than the one that it changes, needs `take_over`.
    """
    with _clearing(actor, request, first_date) as handover:
        first = handover.first_date
        if request.changes:
            check_change(request.changes, actor.program.rulebook.facility_fields.stored(request.details), first)
            _make_way_for_change(actor, request, handover)
        elif handover.ends and not take_over:
            raise Refusal("duplicate", f"{request} would end another enrolment. Open it to confirm the handover.")
        else:
            _take_over(actor, request, handover)
        request.facility = handover.facility.name if handover.facility else _free_name(request, name)
        if request.separate_customer and not request.customer_party:
            request.customer_party = _separate_customer(request, handover)
        request.enrolment = enrolment = enrol_cleared(
            actor,
            facility=request.facility,
            customer=request.customer,
            aggregator=request.aggregator,
            zone=request.zone,
            meters=request.meters,
            details=request.details,
            esp=request.esp,
            first_date=first,
            last_date=request.last_date,
            customer_party=request.customer_party,
        )
        if request.changes and request.changes.ended_date:
            enrolment.ended_date = request.changes.ended_date
            enrolment.save(update_fields=["ended_date"])
        move_to(actor, request, Status.CLEARED, "clear-enrolment", first_day=first)
        add_contacts(actor, [request])
        add_keys(actor, [request])
    return enrolment


def _separate_customer(request: EnrolmentRequest, handover: Handover) -> Customer:
    """A facility that goes on with its aggregator, under the same customer's name, keeps that customer."""
    periods = handover.facility.enrolments.all() if handover.facility else Enrolment.unscoped.none()
    if earlier := periods.filter(aggregator=request.aggregator, customer=request.customer).order_by("pk").last():
        return earlier.customer_party
    customer = new_customer(request.aggregator, request.customer)
    customer.save()
    return customer


def add_contacts(actor: Actor, cleared: Sequence[EnrolmentRequest]) -> None:
    if reachable := [request for request in cleared if request.contacts]:
        for module in app_modules("enrolled_contacts"):
            module.add_contacts(actor, reachable)


def add_keys(actor: Actor, cleared: Sequence[EnrolmentRequest]) -> None:
    """Give their facilities the addresses and external ids. An id that is taken by now is told only to its keeper."""
    periods = [(request, request.enrolment) for request in cleared if request.enrolment]
    set_facility_addresses(actor, {period.facility_id: each.address for each, period in periods if each.address})
    wanted: dict[Participant, list[tuple[str, Enrolment]]] = defaultdict(list)
    for request, period in periods:
        if request.external_id:
            wanted[request.aggregator].append((request.external_id, period))
    for aggregator, own in wanted.items():
        keeper = Actor(actor.program, aggregator, "clearing")
        holders = dict(kept_by(keeper, "facility").filter(value__in=dict(own)).values_list("value", "facility"))
        free = {}
        for text, period in own:
            if holders.setdefault(text, period.facility_id) == period.facility_id:
                free[period.facility_id] = text
            else:
                said = f"{period} is cleared without the external id that you gave, which another facility has."
                alert_aggregator(period, [said], key=f"external id {period.pk}")
        set_external_ids(keeper, "facility", free)


def _make_way_for_change(actor: Actor, request: EnrolmentRequest, handover: Handover) -> None:
    ending = cut_short(request, handover.ends)
    for period in handover.ends:
        # Orders carry on through a change that leaves their terms alone.
        same_terms = (period.zone, period.esp_id, period.details) == (request.zone, request.esp_id, request.details)
        cut(actor, period, handover.first_date, "It is changed.", despite_orders=same_terms)
    if ending:
        alert_aggregator(handover.ends[-1], ["Your change is cleared, with its last day.", *ending])


def _take_over(actor: Actor, request: EnrolmentRequest, handover: Handover) -> None:
    eve, reason = handover.first_date - DAY, "The customer has enrolled anew."
    held: dict[int, list[Enrolment]] = defaultdict(list)
    for period in handover.ends:
        held[period.aggregator_id].append(period)
    for periods in held.values():
        old, left = periods[0], left_out(request, periods)
        ender = actor if old.program == actor.program else Actor.system(old.program, actor.via)
        for period in periods:
            cut(ender, period, handover.first_date, reason, despite_orders=False)
        close_agreement(ender, old, eve, but=request)
        told = [f"The whole enrolment of {old} ends after {day_in_words(eve)}.", reason]
        if left:
            told.append(f"These of its meters then count for no facility, unless you enrol them again: {listed(left)}.")
        alert_aggregator(old, told)
        # One aggregator is a participant of the same name in each of a sponsor's programs.
        if old.aggregator.name != request.aggregator.name:
            tell_of_loss(old, eve, reason)


def _free_name(request: EnrolmentRequest, name: str) -> str:
    name = name.strip() or request.facility
    namesake = Facility.of(request.program).filter(named(name)).first()
    if namesake and namesake.name != name:
        raise Refusal("duplicate", f"{name} is a former name of {namesake}. Clear this one under another name.")
    if namesake and namesake.enrolments.exclude(aggregator=request.aggregator).exists():
        raise Refusal("duplicate", f"The program has another facility named {name}. Clear this one under another name.")
    return name
