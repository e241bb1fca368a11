"""The last steps: the record of an enrolment's tests, and clearing it."""

from contextlib import ExitStack
from datetime import date

from drp.common.refusals import Refusal
from registration.actors import Actor
from registration.enrolling.drafts import Status, at_step, check_change
from registration.enrolling.endings import cut
from registration.enrolling.handovers import is_sibling, plan_handover
from registration.enrolling.reviews import checked_reason, move_to
from registration.enrolments import enrol_cleared
from registration.locking import locked
from registration.models import Enrolment, EnrolmentRequest, Facility, Program
from registration.roles import Role


def waive_meter_data(actor: Actor, request: EnrolmentRequest, reason: str) -> None:
    """Let a request pass without its meter data. Nothing waives the test notice."""
    actor.require(Role.OPERATOR, to="waive the meter data")
    reason = checked_reason(reason)
    with at_step(actor, request, [Status.REVIEWED], "given a waiver"):
        request.waiver = reason
        move_to(actor, request, Status.REVIEWED, "waive-meter-data", reason=reason)


def clear(
    actor: Actor, request: EnrolmentRequest, *, first_date: date | None = None, name: str = "", take_over: bool = False
) -> Enrolment:
    """Make a tested request count, from `first_date` and under `name` if those asked for will not do.

    Ending anyone's enrolment for it, other than the one that it changes, needs `take_over`.
    """
    actor.require(Role.OPERATOR, to="clear an enrolment")
    program = actor.program
    with ExitStack() as stack:
        # In one order, so that two switches in opposite directions cannot deadlock.
        programs = Program.unscoped.filter(sponsor=program.sponsor_id).order_by("pk")
        for each in programs:
            if each == program or is_sibling(program, each):
                stack.enter_context(locked(each))
        stack.enter_context(at_step(actor, request, [Status.TESTED], "cleared"))
        handover = plan_handover(request, first_date)
        first = handover.first_date
        if request.changes:
            check_change(request.changes, program.rulebook.facility_fields(**request.details), first)
        elif handover.ends and not take_over:
            raise Refusal("duplicate", f"{request} would end another enrolment. Open it to confirm the handover.")
        for period in handover.ends:
            ender = actor if period.program == program else Actor.system(period.program, actor.via)
            reason = "It is changed." if request.changes else "The customer has enrolled anew."
            # Orders carry on through a change that leaves their terms alone.
            same_terms = (period.zone, period.esp_id, period.details) == (request.zone, request.esp_id, request.details)
            cut(ender, period, first, reason, despite_orders=bool(request.changes) and same_terms)
        request.facility = handover.facility.name if handover.facility else _free_name(request, name)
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
        )
        move_to(actor, request, Status.CLEARED, "clear-enrolment", first_day=first)
    return enrolment


def _free_name(request: EnrolmentRequest, name: str) -> str:
    name = name.strip() or request.facility
    namesake = Facility.of(request.program).filter(name=name).first()
    if namesake and namesake.enrolments.exclude(aggregator=request.aggregator).exists():
        raise Refusal("duplicate", f"The program has another facility named {name}. Clear this one under another name.")
    return name
