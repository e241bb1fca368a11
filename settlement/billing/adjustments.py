"""The operator's adjustments."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Count, Sum
from django.utils.text import Truncator

from drp.common.display import money
from drp.common.hours import month_end
from drp.common.money import dollars
from drp.common.refusals import Refusal
from registration import audit
from registration.actors import Actor
from registration.approvals.proposing import require_approval_of
from registration.locking import locked
from registration.models import Enrolment, Facility, Participant
from registration.roles import OVERSEERS, Role
from settlement.billing.news import tell_of_adjustment
from settlement.engine.adjustment_entries import adjustment_subject
from settlement.models import Adjustment, Dispute, Statement, Status
from settlement.rulebook import settlement_rules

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


def plan_adjustment(
    actor: Actor,
    month: date,
    participant: Participant,
    facility: Facility | None,
    cents: int,
    reason: str,
    resource: str | None = None,
) -> Adjustment:
    """Checked, and not yet saved."""
    actor.require_money(Role.OPERATOR, to="post adjustments")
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
    if facility and resource:
        raise Refusal("bad-field", "An adjustment is for a facility or for a resource. Leave one out.")
    return Adjustment(
        program=program,
        month=month,
        participant=participant,
        facility=facility,
        enrolment=_enrolment(participant, facility, month),
        resource=resource or None,
        zone=_zone(participant, resource, month) if resource else None,
        cents=cents,
        reason=reason,
    )


def post_adjustment(
    actor: Actor,
    month: date,
    participant: Participant,
    facility: Facility | None,
    cents: int,
    reason: str,
    resource: str | None = None,
    *,
    dispute: Dispute | None = None,
) -> Adjustment:
    """Add an amount to a participant's month. If the month was issued, its next version carries it."""
    with locked(actor.program) as now:
        adjustment = plan_adjustment(actor, month, participant, facility, cents, reason, resource)
        require_approval_of(actor, "adjustment", **as_proposed(adjustment))
        adjustment.posted_at, adjustment.dispute = now, dispute
        adjustment.save()
        after = {"month": f"{month:%Y-%m}", "facility": facility and facility.name, "amount": dollars(cents)}
        after |= {"reason": adjustment.reason} | ({"resource": resource} if resource else {})
        audit.record(actor, "post-adjustment", adjustment, after=after, concerns=participant)
        tell_of_adjustment(adjustment)
    return adjustment


def as_proposed(adjustment: Adjustment) -> dict[str, Any]:
    named = {name: getattr(adjustment, name) for name in ("month", "resource", "cents", "reason")}
    return named | {"participant": adjustment.participant_id, "facility": adjustment.facility_id}


def adjustment_effects(adjustment: Adjustment) -> list[str]:
    """What posting it would do, and to whose statements."""
    program, month, size = adjustment.program, adjustment.month, money(abs(adjustment.cents))
    subject = adjustment_subject(program, adjustment)
    parties = Participant.of(program).in_bulk([pk for pk in (subject.payer_id, subject.agent_id) if pk])
    gains, facility = adjustment.cents > 0, f", for {adjustment.target}" if adjustment.target else ""
    payer = parties.get(subject.payer_id, "The sponsor")
    effects = [
        f"{adjustment.participant} {'gains' if gains else 'loses'} {size} in {month:%B %Y}{facility}.",
        f"{payer} {'pays' if gains else 'gets'} the {size}.",
    ]
    if subject.agent_id:
        effects.append(f"It passes through {parties[subject.agent_id]}.")
    issued = Statement.of(program).filter(month=month).exclude(issued_at=None).order_by("pk").last()
    if issued:
        invoiced = " and invoiced" if issued.status == Status.FINAL else ""
        effects.append(
            f"The month is already {issued.status}, so this waits in a new version until that is issued{invoiced}."
        )
    return [*effects, *adjustment_warnings(adjustment), "An adjustment is never removed. Only its opposite undoes it."]


def adjustment_warnings(adjustment: Adjustment) -> list[str]:
    """The earlier ones that it may repeat."""
    same = {name: getattr(adjustment, name) for name in ("month", "participant", "facility", "resource")}
    earlier = Adjustment.of(adjustment.program).filter(**same).exclude(pk=adjustment.pk).order_by("pk")
    found, sums = [], earlier.aggregate(count=Count("pk"), total=Sum("cents"))
    if twin := earlier.filter(cents=adjustment.cents).last():
        posted = adjustment.program.calendar.describe(twin.posted_at)
        found.append(f"One of the same amount was already posted, at {posted}: {Truncator(twin.reason).chars(200)}")
    if sums["count"] > bool(twin):
        whose = adjustment.target or adjustment.participant
        found.append(f"The month's earlier adjustments for {whose} come to {money(sums['total'])}.")
    return found


def _zone(participant: Participant, resource: str, month: date) -> str:
    find = settlement_rules(participant.program, month).resources
    zones = find(participant, month) if find else {}
    if resource not in zones:
        own = f" It has {', '.join(list(zones)[:20])}." if zones else ""
        raise Refusal("bad-field", f"{participant} has no resource {resource[:200]} in {month:%B %Y}.{own}")
    return zones[resource]


def _enrolment(participant: Participant, facility: Facility | None, month: date) -> Enrolment | None:
    """The aggregator's latest hold on the facility by that month, or else its first."""
    if facility is None or participant.role != Role.AGGREGATOR:
        return None
    held = Enrolment.of(participant.program).filter(facility=facility, aggregator=participant).order_by("first_date")
    held = held.filter(status=Enrolment.Status.CLEARED)
    if found := held.filter(first_date__lte=month_end(month)).last() or held.first():
        return found
    raise Refusal("bad-field", f"{facility} has never been a facility of {participant}.")
