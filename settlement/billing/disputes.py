"""Disputing a line of a statement, and answering."""

from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery

from drp.common.refusals import Refusal
from notifications.notices.issuing import alert_operator
from registration import audit
from registration.access import page_url
from registration.actors import Actor
from registration.approvals.proposing import require_approval_of
from registration.locking import locked
from registration.roles import Role
from settlement.billing.adjustments import checked_text, plan_adjustment, post_adjustment
from settlement.billing.disputed_lines import check_gain, check_open_to_dispute, line_cents, line_of, sign_of
from settlement.billing.issued_wording import charges_of
from settlement.billing.line_owners import LineOwner
from settlement.billing.news import tell_of_answer
from settlement.billing.statement_lines import subtotals_of
from settlement.engine.adjustment_entries import adjustment_subject
from settlement.models import Adjustment, Dispute, FacilityName, Statement

HOLDERS = (Role.AGGREGATOR, Role.IOU, Role.ESP, Role.ISO)


def disputes_seen(actor: Actor) -> QuerySet[Dispute, Any]:
    """Each with its statement's words, and the `facility_name` that is on that."""
    issue = {"settlement": OuterRef("statement__settlement"), "status": OuterRef("statement__status")}
    name = FacilityName.unscoped.filter(**issue, facility=OuterRef("facility")).values("name")
    rows = Dispute.visible_to(actor).select_related("statement__participant", "statement__words")
    return rows.annotate(facility_name=Subquery(name))


def raise_dispute(
    actor: Actor,
    statement: Statement,
    charge: str,
    facility_id: int | None,
    reason: str,
    *,
    resource: str | None = None,
    aggregator_id: int | None = None,
) -> Dispute:
    """Dispute a charge on one's own issued statement, also one that came to nothing for a facility that is on it.

    A line may be a `resource`'s instead. Its payer also says whose that is.
    """
    actor.require_money(*HOLDERS, to="dispute a statement")
    program = actor.program
    if statement.participant != actor.participant:
        raise Refusal("not-permitted", "Only its holder may dispute a statement.")
    if not statement.issued_at:
        raise Refusal("wrong-status", "A draft still changes by itself. Dispute the statement once it is issued.")
    reason = checked_text(reason, "what is wrong")
    if resource and not aggregator_id and actor.role != Role.AGGREGATOR:
        raise Refusal("bad-field", "Two aggregators' resources can have one name. Give its aggregator too.")
    owner = LineOwner(facility_id, resource or None, (aggregator_id or statement.participant_id) if resource else None)
    lines = subtotals_of(statement).filter(owner.rows)
    if charge not in charges_of(statement) or not lines.exists():
        raise Refusal(
            "bad-field", "The statement has no such line. Name one of its facilities or resources, and a charge."
        )
    with locked(program) as now:
        dispute = plan_dispute(actor, statement, charge, owner)
        dispute.reason, dispute.raised_at = reason, now
        dispute.save()
        audit.record(actor, "raise-dispute", dispute, after={"charge": charge, "reason": reason})
        remark = f"{statement.participant} disputes a line of its statement for {statement.month:%B %Y}."
        alert_operator(program, f"dispute {dispute.pk}", now, remark, page_url(program, "dispute", dispute.pk))
    return dispute


def plan_dispute(actor: Actor, statement: Statement, charge: str, owner: LineOwner) -> Dispute:
    """An unsaved dispute of a line, unless that is in dispute, was upheld or has been replaced."""
    program, cents = actor.program, line_cents(statement, owner, charge)
    same = {"statement__participant": statement.participant, "statement__month": statement.month}
    if Dispute.of(program).filter(**same, **owner._asdict(), charge=charge, status=Dispute.Status.OPEN).exists():
        raise Refusal("duplicate", "That line is already in dispute. Wait for the answer, or withdraw it first.")
    dispute = Dispute(program=program, statement=statement, **owner._asdict(), charge=charge, cents=cents)
    check_open_to_dispute(dispute)
    return dispute


def withdraw_dispute(actor: Actor, dispute: Dispute) -> Dispute:
    actor.require_money(*HOLDERS, to="withdraw a dispute")
    if dispute.statement.participant != actor.participant:
        raise Refusal("not-permitted", "Only the participant that raised a dispute may withdraw it.")
    with locked(actor.program):
        _require_open(actor, dispute)
        return _close(actor, dispute, "withdraw-dispute", Dispute.Status.WITHDRAWN, "")


def plan_answer(actor: Actor, dispute: Dispute, *, upheld: bool, answer: str, cents: int = 0) -> Adjustment | None:
    """Check an answer, and give the adjustment that it would post, not yet saved."""
    actor.require_money(Role.OPERATOR, to="answer disputes")
    checked_text(answer, "an answer")
    if cents and not upheld:
        raise Refusal("bad-field", "A rejected dispute has no adjustment. Uphold it, or leave the amount out.")
    _require_open(actor, dispute)
    if not cents:
        return None
    check_gain(dispute, cents)
    statement, sign = dispute.statement, sign_of(dispute)
    due = plan_adjustment(
        actor, statement.month, line_of(dispute).participant, dispute.facility, cents * sign, answer, dispute.resource
    )
    due.dispute = dispute
    if sign < 0 and adjustment_subject(actor.program, due).payer_id != statement.participant_id:
        raise Refusal(
            "bad-field",
            f"{statement.participant} does not pay that month's adjustments for {due.target}, so it would gain "
            "nothing. Uphold it with no amount, and post an adjustment to each party.",
        )
    return due


def answer_dispute(actor: Actor, dispute: Dispute, *, upheld: bool, answer: str, cents: int = 0) -> Dispute:
    """`cents`, if any, is posted as an adjustment, and is what the disputing party's statement gains."""
    with locked(actor.program):
        due = plan_answer(actor, dispute, upheld=upheld, answer=answer, cents=cents)
        if due:
            require_approval_of(actor, "dispute-award", dispute=dispute.pk, answer=due.reason, cents=cents)
        status = Dispute.Status.UPHELD if upheld else Dispute.Status.REJECTED
        _close(actor, dispute, "answer-dispute", status, checked_text(answer, "an answer"))
        tell_of_answer(actor.program, dispute, cents)
        if due:
            post_adjustment(
                actor, due.month, due.participant, due.facility, due.cents, due.reason, due.resource, dispute=dispute
            )
    return dispute


def _require_open(actor: Actor, dispute: Dispute) -> None:
    if dispute.program_id != actor.program.pk:
        raise Refusal("not-permitted", "The dispute is not one of this program's.")
    dispute.refresh_from_db(from_queryset=Dispute.of(actor.program))
    if dispute.status != Dispute.Status.OPEN:
        raise Refusal("wrong-status", f"The dispute is already {dispute.status}.")


def _close(actor: Actor, dispute: Dispute, action: str, status: str, answer: str) -> Dispute:
    dispute.status, dispute.answer, dispute.closed_at = status, answer, actor.program.now()
    dispute.save()
    after = {"status": status, "answer": answer}
    audit.record(actor, action, dispute, after=after, concerns=dispute.statement.participant)
    return dispute
