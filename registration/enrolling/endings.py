"""Ending a cleared enrolment."""

from datetime import date

from drp.common.hours import DAY
from drp.common.refusals import Refusal
from registration import audit
from registration.actors import Actor
from registration.enrolling.reviews import checked_reason
from registration.guards import all_safeguards
from registration.locking import locked
from registration.models import Enrolment, Program
from registration.roles import Role


def enders(program: Program) -> tuple[str, ...]:
    return (Role.AGGREGATOR, Role.OPERATOR, *program.rulebook.workflow.ended_by)


def end_enrolment(actor: Actor, enrolment: Enrolment, last_date: date, reason: str) -> None:
    """End a facility's agreement with its aggregator after a day, and any later period that it has with it.

    An aggregator cannot end one while it has orders standing for later days. Anyone else makes them lapse.
    """
    program = actor.program
    actor.require(*enders(program), to="end an enrolment")
    reason = checked_reason(reason)
    with locked(program):
        if last_date < program.today():
            raise Refusal("bad-field", f"The last day must be today, {program.today()}, or later.")
        periods = Enrolment.in_force(program, last_date + DAY, date.max) & Enrolment.visible_to(actor)
        ending = list(periods.filter(facility=enrolment.facility_id, aggregator=enrolment.aggregator_id))
        if not ending:
            raise Refusal("wrong-status", f"The enrolment already ends on or before {last_date}.")
        for period in ending:
            cut(actor, period, last_date + DAY, reason, despite_orders=actor.role != Role.AGGREGATOR)


def cut(actor: Actor, enrolment: Enrolment, day: date, reason: str, *, despite_orders: bool) -> None:
    """Stop an enrolment from counting on a day and after. The caller holds its program's lock."""
    enrolment.program = actor.program
    for safeguards in [] if despite_orders else all_safeguards():
        safeguards.cutting_enrolment(enrolment, day)
    before = {"until": enrolment.last_date}
    if day <= enrolment.first_date:
        enrolment.status = Enrolment.Status.WITHDRAWN
        enrolment.enrolled_meters.all().delete()
    else:
        enrolment.last_date = day - DAY
        enrolment.enrolled_meters.update(last_date=enrolment.last_date)
    enrolment.save(update_fields=["status", "last_date"])
    after = {"facility": str(enrolment), "status": enrolment.status, "until": day - DAY, "reason": reason}
    audit.record(actor, "end-enrolment", enrolment, before=before, after=after, concerns=enrolment.aggregator)
