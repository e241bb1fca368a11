"""Approving, declining and withdrawing a proposal."""

from dataclasses import replace

from django.db.models import Q
from django.utils import timezone

from drp.common.refusals import Refusal
from drp.common.turns import turn_at
from registration import audit
from registration.actors import Actor
from registration.approvals.approvers import ties_between
from registration.approvals.proposals import proposal_of, stored
from registration.approvals.proposing import alert, preview_of
from registration.approvals.trials import amounts_moved
from registration.effects import listed
from registration.locking import locked
from registration.models import Approval, Membership, Program
from registration.people import person
from registration.roles import Role

Status = Approval.Status
UNPRICED = Q(status=Status.PENDING, amounts__isnull=True)
MOST_CHARACTERS = 2000


def _check_approver(actor: Actor, approval: Approval, to: str = "approve") -> None:
    actor.require_money(Role.OPERATOR, to=f"{to} a change")
    _require_pending(actor, approval)
    if actor.user is None or actor.user.pk == approval.proposer_id:
        raise Refusal("own-proposal", f"You asked for this, so another user must {to} it. You can withdraw it.")


def approve(actor: Actor, approval: Approval, version: str) -> None:
    """Carry it out as its proposer, if it would still do what the `version` that the approver saw says.

    Otherwise the approval is given its new effects, and this is refused as `changed`. It may settle months.
    """
    program = approval.program = actor.program
    # One at a time, since each can move what another would do.
    with turn_at("approving", str(program.pk)):
        _check_approver(actor, approval)
        proposal = proposal_of(approval)
        with proposal.prepared(proposer := _proposer(approval)):
            preview = preview_of(proposer, proposal)
            tried = amounts_moved(proposer, proposal, preview) if preview.needs_trial else None
            with locked(program):
                _check_approver(actor, approval)
                preview = preview_of(proposer := _proposer(approval), proposal)
                new = [each for each in preview.sentences if each not in approval.sentences]
                amounts = stored(preview.amounts if tried is None else tried)
                _restate(actor, approval, list(preview.sentences), amounts)
                if approval.version == version:
                    proposal.carry_out(replace(proposer, approver=actor.user))
                    _close(actor, approval, Status.APPROVED, "approve")
                    return
    said = f" Now: {listed(new, 5, ' ')}" if new else ""
    raise Refusal("changed", f"Nothing was done, because its effects are not those that you saw. Read it again.{said}")


def decline(actor: Actor, approval: Approval, reason: str) -> None:
    with locked(actor.program):
        _check_approver(actor, approval, "decline")
        approval.reason = checked_reason(reason)
        _close(actor, approval, Status.DECLINED, "decline")


def withdraw(actor: Actor, approval: Approval) -> None:
    actor.require(Role.OPERATOR, to="withdraw a proposal")
    with locked(actor.program):
        _require_pending(actor, approval)
        if actor.user != approval.proposer:
            raise Refusal("not-permitted", "Only the user who asked may withdraw it. Decline it instead.")
        _close(actor, approval, Status.WITHDRAWN, "withdraw-proposal")


def checked_reason(reason: str) -> str:
    reason = reason.replace("\r\n", "\n").strip()
    if not 0 < len(reason) <= MOST_CHARACTERS or "\0" in reason:
        raise Refusal("bad-field", f"Give a reason, in at most {MOST_CHARACTERS:,} characters.")
    return reason


def price_pending(program: Program) -> None:
    """Work out the dollars of each proposal that has none yet."""
    for approval in Approval.of(program).filter(UNPRICED).order_by("pk"):
        approval.program, proposal = program, proposal_of(approval)
        try:
            with timezone.override(program.zone), proposal.prepared(proposer := _proposer(approval)):
                preview = preview_of(proposer, proposal)
                sentences, amounts = list(preview.sentences), stored(amounts_moved(proposer, proposal, preview))
        except Refusal as refusal:
            sentences, amounts = [f"It cannot be done as things stand. {refusal.message}"], []
        with locked(program):
            if Approval.of(program).filter(UNPRICED, pk=approval.pk).exists():
                _restate(Actor.system(program), approval, sentences, amounts)


def _require_pending(actor: Actor, approval: Approval) -> None:
    if approval.program_id != actor.program.pk:
        raise Refusal("not-permitted", "The proposal is not one of this program's.")
    approval.refresh_from_db(fields=["status", "sentences", "amounts"])
    if approval.status != Status.PENDING:
        raise Refusal("wrong-status", f"It is already {approval.status}.")


def _proposer(approval: Approval) -> Actor:
    """With the rights that it has now."""
    members = Membership.of(approval.program).select_related("participant", "user")
    member = members.filter(
        user=approval.proposer_id, participant=approval.participant_id, user__is_active=True
    ).first()
    if member is None:
        raise Refusal("wrong-status", f"{person(approval.proposer)}, who asked, is no longer a user. Decline it.")
    member.program = approval.program
    return member.actor(approval.via)


def _restate(actor: Actor, approval: Approval, sentences: list[str], amounts: list[list[object]]) -> None:
    if (sentences, amounts) != (approval.sentences, approval.amounts):
        approval.sentences, approval.amounts = sentences, amounts
        approval.save(update_fields=["sentences", "amounts"])
        audit.record(actor, "restate-proposal", approval, after={"title": approval.title})


def _close(actor: Actor, approval: Approval, status: str, action: str) -> None:
    assert actor.user
    program, proposer = actor.program, approval.proposer
    approval.status, approval.decider, approval.decided_at = status, actor.user, program.now()
    if status == Status.APPROVED:
        approval.caution = " ".join(ties_between(program, actor.user, proposer))
    approval.save(update_fields=["status", "decider", "decided_at", "reason", "caution"])
    notes = {name: text for name in ("reason", "caution") if (text := getattr(approval, name))}
    audit.record(actor, action, approval, after={"title": approval.title, "proposed_by": proposer.username, **notes})
    if status != Status.WITHDRAWN:
        remark = f"{person(actor.user)} has {status} what {person(proposer)} asked for: {approval.title}."
        alert(approval, approval.participant, status, remark)
