"""What clearing a request would do to the enrolments that stand."""

from datetime import date
from typing import Any

from drp.common.hours import DAY
from registration.effects import Effects, day_in_words, listed, span_in_words
from registration.enrolling.endings import lapsing, pending, withdrawn
from registration.enrolling.handovers import Handover
from registration.enrolling.periods import outside_the_program
from registration.forms.display import described, in_words
from registration.models import Enrolment, EnrolmentRequest


def terms_of(holder: Enrolment | EnrolmentRequest) -> dict[str, str]:
    """An enrolment's terms in words, by label."""
    meters = holder.meter_codes if isinstance(holder, Enrolment) else sorted(holder.meters)
    common: dict[str, Any] = {"Customer": holder.customer, "Zone": holder.zone, "Meters": meters, "ESP": holder.esp}
    own = described(holder.program.rulebook.facility_fields, holder.details)
    return {label: in_words(value) for label, value in common.items()} | {label: value for label, value, _ in own}


def effects_for_aggregator(request: EnrolmentRequest) -> Effects:
    """What clearing would replace, from the aggregator's own enrolments alone so that it tells of no rival's."""
    program, effects = request.program, Effects()
    first = max(request.first_date, program.today())
    if request.changes:
        own = Enrolment.in_force(program, first, request.last_date or date.max).filter(aggregator=request.aggregator_id)
        replaced = own.filter(facility=request.changes.facility_id).order_by("first_date")
        effects = _of_a_change(request, first, list(replaced))
    effects.warn(*outside_the_program(program, first, request.last_date))
    return effects


def effects_for_operator(request: EnrolmentRequest, handover: Handover) -> Effects:
    """What clearing would take over from existing enrolments. Empty for a new facility on free meters."""
    if request.changes:
        effects = _of_a_change(request, handover.first_date, handover.ends)
    else:
        effects = _of_a_handover(request, handover) if handover.ends else Effects()
    for other in handover.shared_with:
        effects.warn(f"A meter of {request} counts in the paired program {other} too, and both may pay for it.")
    return effects


def _of_a_change(request: EnrolmentRequest, first: date, replaced: list[Enrolment]) -> Effects:
    effects, asked = Effects(), terms_of(request)
    effects.say(f"{request} starts a new period {span_in_words(first, request.last_date)}.")
    for period in replaced:
        period.program = request.program
        was = terms_of(period)
        altered = [f"{label} {asked[label]} in place of {was[label]}" for label in was if was[label] != asked[label]]
        differences = "; ".join(altered) or "no term differs"
        if period.first_date < first:
            effects.say(f"Against its period since {day_in_words(period.first_date)}: {differences}.")
        else:
            effects.warn(f"It replaces the period {span_in_words(period.first_date, period.last_date)}: {differences}.")
    if left := left_out(request, replaced):
        effects.warn(f"These meters are left out, and no longer count for it: {listed(left)}.")
    effects.warn(*cut_short(request, replaced))
    return effects


def left_out(request: EnrolmentRequest, replaced: list[Enrolment]) -> list[str]:
    return sorted({code for period in replaced for code in period.meter_codes} - set(request.meters))


def cut_short(request: EnrolmentRequest, replaced: list[Enrolment]) -> list[str]:
    """A warning of the days after the request's last that the replaced periods covered, and nothing now would."""
    last, until = request.last_date, (replaced[-1].last_date or date.max) if replaced else date.min
    if not last or until <= last:
        return []
    ends = (
        f"The whole enrolment of {request} ends after {day_in_words(last)}, and its earlier terms do not come back: "
        f"none of its meters counts {span_in_words(last + DAY, until)}."
    )
    return [ends, *(lapsing(replaced[-1], last + DAY, until) if request.changes else [])]


def _of_a_handover(request: EnrolmentRequest, handover: Handover) -> Effects:
    effects, first, left = Effects(), handover.first_date, left_out(request, handover.ends)
    old, eve = handover.ends[0], day_in_words(first - DAY)
    if old.program_id != request.program_id:
        # This program's operator may not be the other's.
        effects.warn(f"The whole enrolment of a facility in the sponsor's other program ends after {eve}.")
        if left:
            effects.warn(f"Meters of that facility which are not in this one, and then count for none: {len(left):,}.")
    else:
        holders = listed(list(dict.fromkeys(period.aggregator.name for period in handover.ends)))
        effects.warn(f"The whole enrolment of {old} with {holders} ends after {eve}.", *withdrawn(handover.ends, first))
        if left:
            effects.warn(f"These of its meters do not move, and then count for no facility: {listed(left)}.")
        if returned := pending(old, first - DAY).exclude(pk=request.pk).count():
            effects.warn(f"Requests for it that are under way, and are returned to {old.aggregator}: {returned:,}.")
    span = span_in_words(first, request.last_date)
    effects.say(f"{request.aggregator} has {listed(request.meters)} {span}, as {handover.facility or request}.")
    effects.warn(*cut_short(request, handover.ends))
    effects.say("The aggregator whose enrolment ends is sent an alert, which names no other party.")
    return effects
