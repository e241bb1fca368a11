"""Ending a cleared enrolment."""

from datetime import date

from django.db.models import Q, QuerySet

from drp.common.hours import DAY
from drp.common.refusals import Refusal
from registration import audit
from registration.access import page_url
from registration.actors import Actor
from registration.effects import Effects, day_in_words, listed, past_the_end, span_in_words
from registration.enrolling.drafts import Status
from registration.enrolling.reviews import checked_reason, move_to
from registration.extensions import app_modules
from registration.guards import all_safeguards
from registration.locking import locked
from registration.models import Enrolment, EnrolmentRequest, Program
from registration.roles import Role


def enders(program: Program) -> tuple[str, ...]:
    return (Role.AGGREGATOR, Role.OPERATOR, *program.rulebook.workflow.ended_by)


def end_enrolment(actor: Actor, enrolment: Enrolment, last_date: date, reason: str) -> Effects:
    """End a facility's agreement with its aggregator after a day, and any later period that it has with it.

    An aggregator cannot end one while it has orders standing for later days. Anyone else makes them lapse.
    """
    program, is_own = actor.program, actor.role == Role.AGGREGATOR
    actor.require(*enders(program), to="end an enrolment")
    reason = checked_reason(reason)
    with locked(program):
        if last_date < program.today():
            raise Refusal("bad-field", f"The last day must be today, {program.today()}, or later.")
        periods = Enrolment.in_force(program, last_date + DAY, date.max) & Enrolment.visible_to(actor)
        periods = periods.filter(facility=enrolment.facility_id).select_related("facility", "aggregator")
        ending = list(periods.filter(aggregator=enrolment.aggregator_id).order_by("first_date"))
        if not ending:
            raise Refusal("wrong-status", f"The enrolment already ends on or before {last_date}.")
        effects = _effects(actor, ending, last_date)
        for other in periods.exclude(aggregator=enrolment.aggregator_id).order_by("first_date"):
            effects.warn(
                f"Its enrolment with {other.aggregator} {span_in_words(other.first_date, other.last_date)} stays."
            )
        for period in ending:
            cut(actor, period, last_date + DAY, reason, despite_orders=not is_own)
        close_agreement(actor, ending[0], last_date)
        if not is_own:
            ended = (
                f"The {Role(actor.role).noun} has ended the enrolment of {enrolment} after {day_in_words(last_date)}."
            )
            alert_aggregator(ending[0], [ended, *lapsing(ending[0], last_date + DAY), f"The reason: {reason}"])
            tell_of_loss(ending[0], last_date, reason)
            effects.say(f"{enrolment.aggregator} is sent an alert, with the reason.")
    return effects


def _effects(actor: Actor, ending: list[Enrolment], last_date: date) -> Effects:
    effects, first = Effects(), ending[0]
    effects.say(
        f"The enrolment of {first} with {first.aggregator} ends after {day_in_words(last_date)}, for all of its "
        f"meters: {listed(first.meter_codes)}. Only a new enrolment brings it back."
    )
    effects.warn(*past_the_end(actor.program, last_date))
    effects.warn(*withdrawn(ending, last_date + DAY), *lapsing(first, last_date + DAY))
    for request in pending(first, last_date):
        span = span_in_words(request.first_date, request.last_date)
        effects.warn(f"The {'change' if request.changes_id else 'enrolment'} that is asked for {span} is returned.")
    return effects


def withdrawn(periods: list[Enrolment], day: date) -> list[str]:
    """A sentence for each period that never starts, if they all stop counting on a day."""
    spans = [span_in_words(period.first_date, period.last_date) for period in periods if period.first_date >= day]
    return [f"Its period {span} is withdrawn before it starts." for span in spans]


def lapsing(enrolment: Enrolment, first: date, last: date = date.max) -> list[str]:
    """A sentence that lists the aggregator's orders for those days, if it has any."""
    orders = [order for safeguards in all_safeguards() for order in safeguards.orders_for(enrolment, first, last)]
    return [f"These orders lapse {span_in_words(first, last)}: {listed(orders, between='; ')}."] if orders else []


def pending(enrolment: Enrolment, last_date: date) -> QuerySet[EnrolmentRequest]:
    """The aggregator's requests under way that would keep the facility enrolled after a day."""
    same = Q(changes__facility=enrolment.facility_id) | Q(facility=enrolment.facility.name)
    requests = EnrolmentRequest.of(enrolment.program).filter(same, aggregator=enrolment.aggregator_id)
    return requests.filter(status__in=EnrolmentRequest.UNDER_WAY).exclude(last_date__lte=last_date).order_by("pk")


def close_agreement(actor: Actor, enrolment: Enrolment, last_date: date, but: EnrolmentRequest | None = None) -> None:
    """Keep pending requests from bringing an ended enrolment back. The caller holds its program's lock."""
    periods = Enrolment.of(actor.program).filter(facility=enrolment.facility_id, aggregator=enrolment.aggregator_id)
    periods.exclude(ended_date__lte=last_date).update(ended_date=last_date)
    for request in pending(enrolment, last_date):
        if request != but:
            request.reason = f"The facility's enrolment was ended after {day_in_words(last_date)}."
            move_to(actor, request, Status.RETURNED, "return-enrolment", reason=request.reason)


def alert_aggregator(enrolment: Enrolment, sentences: list[str], key: str = "") -> None:
    """Tell it of a period that was just cut or cleared. The caller holds its program's lock."""
    program = enrolment.program
    key, page = key or f"enrolment ended {program.sequence}", page_url(program, "facility", enrolment.facility_id)
    for module in app_modules("party_alerts"):
        module.alert_party(program, enrolment.aggregator, key, " ".join(sentences), page)


def tell_of_loss(enrolment: Enrolment, last_date: date, reason: str) -> None:
    """Give its aggregator the news, in a form that its own systems can read. The caller holds its program's lock."""
    for module in app_modules("party_news"):
        module.tell_of_loss(enrolment, last_date, reason)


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
