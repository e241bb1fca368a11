"""The operator's adjustments."""

from datetime import date
from decimal import Decimal

from drp.common.hours import month_end
from drp.common.money import dollars
from drp.common.refusals import Refusal
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Enrolment, Facility, Participant
from registration.roles import OVERSEERS, Role
from settlement.models import Adjustment, Dispute

MOST_DOLLARS = 1_000_000_000
MOST_CHARACTERS = 2000


def cents_of(amount: Decimal) -> int:
    if not (amount.is_finite() and abs(amount) <= MOST_DOLLARS and amount == round(amount, 2)):
        raise Refusal("bad-quantity", f"An amount is in whole cents, up to ${MOST_DOLLARS:,} either way, not {amount}.")
    return int(amount.scaleb(2))


def checked_text(text: str, name: str) -> str:
    text = text.replace("\r\n", "\n").strip()
    if not 0 < len(text) <= MOST_CHARACTERS or "\0" in text:
        raise Refusal("bad-field", f"Give {name}, in at most {MOST_CHARACTERS:,} characters.")
    return text


def post_adjustment(
    actor: Actor,
    month: date,
    participant: Participant,
    facility: Facility | None,
    cents: int,
    reason: str,
    *,
    dispute: Dispute | None = None,
) -> Adjustment:
    """Add an amount to a participant's month. If the month was issued, its next version carries it."""
    actor.require(Role.OPERATOR, to="post adjustments")
    program = actor.program
    reason = checked_text(reason, "a reason")
    if month not in program.calendar.months():
        raise Refusal("not-a-program-hour", f"The program does not run in {month:%B %Y}.")
    if not cents_of(dollars(cents)):
        raise Refusal("bad-quantity", "An adjustment of nothing changes nothing. Give an amount.")
    if participant.program_id != program.pk or (facility and facility.program_id != program.pk):
        raise Refusal("not-permitted", "An adjustment is for a participant and a facility of this program.")
    if participant.role in OVERSEERS:
        raise Refusal("bad-field", "The sponsor and the operator have no statement to adjust.")
    with locked(program) as now:
        adjustment = Adjustment.unscoped.create(
            program=program,
            month=month,
            participant=participant,
            facility=facility,
            enrolment=_enrolment(participant, facility, month),
            cents=cents,
            reason=reason,
            posted_at=now,
            dispute=dispute,
        )
        after = {"month": f"{month:%Y-%m}", "facility": facility and facility.name, "amount": dollars(cents)}
        audit.record(actor, "post-adjustment", adjustment, after=after | {"reason": reason}, concerns=participant)
    return adjustment


def _enrolment(participant: Participant, facility: Facility | None, month: date) -> Enrolment | None:
    """The aggregator's latest hold on the facility by that month, or else its first."""
    if facility is None or participant.role != Role.AGGREGATOR:
        return None
    held = Enrolment.of(participant.program).filter(facility=facility, aggregator=participant).order_by("first_date")
    held = held.filter(status=Enrolment.Status.CLEARED)
    if found := held.filter(first_date__lte=month_end(month)).last() or held.first():
        return found
    raise Refusal("bad-field", f"{facility} has never been a facility of {participant}.")
