"""Carrying a change out at once, or storing it for a second user."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from drp.common.refusals import Refusal
from registration import audit
from registration.actors import Actor
from registration.approvals.proposals import Preview, Proposal, all_kinds, stored
from registration.clock_jobs import ask_for
from registration.extensions import app_modules
from registration.locking import locked, undone
from registration.models import Approval, Controls, Participant
from registration.people import person
from registration.roles import Role

MOST_PENDING = 200
PRICING_JOB = "price-approvals"
WILL_WAIT = "It is not done until a second user has approved it."
ASK = "Ask for approval"
WAITS = "Nothing has changed yet. It waits for a second user's approval."


class ApprovalNeeded(Exception):
    """Nothing was done. Whoever catches it stores the proposal, outside the transaction that it has undone."""

    def __init__(self, actor: Actor, proposal: Proposal) -> None:
        super().__init__(f"{proposal.code} needs a second user's approval.")
        self.actor = actor
        self.proposal = proposal

    def store(self) -> Approval:
        self.actor.program.refresh_from_db()
        self.actor.program.forget_calendar()
        return propose(self.actor, self.proposal)


def is_approval_needed(actor: Actor, proposal: Proposal) -> bool:
    if actor.user is None or actor.approver is not None:
        return False
    return proposal.needs_approval(actor, Controls.current(actor.program))


def require_approval(actor: Actor, proposal: Proposal) -> None:
    """Raise `ApprovalNeeded` unless the actor may make the change alone, or it has been approved."""
    if is_approval_needed(actor, proposal):
        raise ApprovalNeeded(actor, proposal)


def require_approval_of(actor: Actor, code: str, **arguments: Any) -> None:
    """`require_approval`, for an action that cannot import its proposal because that calls it."""
    if actor.user and not actor.approver:
        require_approval(actor, all_kinds()[code](**arguments))


def waiting_note(actor: Actor, code: str, **arguments: Any) -> list[str]:
    """For a page's question, if the change would wait."""
    return [WILL_WAIT] if is_approval_needed(actor, all_kinds()[code](**arguments)) else []


def terms_button(actor: Actor, usual: str) -> str:
    """What the button that changes prices or figures says."""
    return ASK if Controls.current(actor.program).approves_changes else usual


def waiting(actor: Actor, *codes: str) -> QuerySet[Approval]:
    """The changes of those kinds that wait, for the page of what they would change. Other parties see none."""
    pending = Approval.visible_to(actor).filter(status=Approval.Status.PENDING, kind__in=codes)
    return pending.select_related("proposer").defer("arguments", "sentences", "amounts").order_by("pk")


def require_terms_approved(actor: Actor, *, to: str) -> None:
    """For whatever stores prices or rules, so that a caller which asks for no approval changes nothing."""
    actor.require_money(Role.OPERATOR, to=to)
    if actor.user and not actor.approver and Controls.current(actor.program).approves_changes:
        raise Refusal("not-permitted", f"In this program it takes a second user's approval to {to}.")


def submit(actor: Actor, proposal: Proposal) -> Any:
    """Check a proposal and carry it out, or raise `ApprovalNeeded`."""
    with locked(actor.program):
        proposal.check(actor)
        require_approval(actor, proposal)
        return proposal.carry_out(actor)


@contextmanager
def keeping_for_approval() -> Iterator[None]:
    """A transaction that `ApprovalNeeded` does not undo, for keeping the file that its proposal names."""
    with transaction.atomic():
        try:
            yield
            return
        except ApprovalNeeded as caught:
            needed = caught
    raise needed


def on_trial(actor: Actor) -> Actor:
    """The actor as if it had its approval, for a change that will be undone."""
    return replace(actor, approver=actor.user)


def preview_of(actor: Actor, proposal: Proposal) -> Preview:
    """What it would do now, or its refusal. Nothing is kept."""
    with timezone.override(actor.program.zone), locked(actor.program), undone(actor.program):
        proposal.check(actor)
        return proposal.effects(on_trial(actor))


def propose(actor: Actor, proposal: Proposal) -> Approval:
    """Store it and tell the approvers. The same proposal made again, by anyone, gets the one that waits."""
    program, arguments = actor.program, proposal.model_dump(mode="json")
    digest = hashlib.sha256(json.dumps([proposal.code, arguments], sort_keys=True).encode()).hexdigest()
    if actor.user is None:
        raise Refusal("not-permitted", "Only a user may ask for approval.")
    with proposal.prepared(actor), locked(program) as now:
        preview = preview_of(actor, proposal)
        pending = Approval.of(program).filter(status=Approval.Status.PENDING).defer("arguments")
        if same := pending.filter(digest=digest).first():
            return same
        if pending.count() >= MOST_PENDING:
            raise Refusal("too-many", f"{MOST_PENDING} changes already wait for approval. Have some decided first.")
        approval = Approval.unscoped.create(
            program=program,
            kind=proposal.code,
            arguments=arguments,
            digest=digest,
            title=proposal.title(program),
            sentences=list(preview.sentences),
            amounts=None if preview.needs_trial else stored(preview.amounts),
            participant=actor.party,
            proposer=actor.user,
            via=actor.via,
            proposed_at=now,
        )
        audit.record(actor, "propose", approval, after={"title": approval.title})
        alert(approval, actor.party, "proposed", f"{person(actor.user)} asks for approval: {approval.title}.")
        if preview.needs_trial:
            ask_for(PRICING_JOB, program)
    return approval


def alert(approval: Approval, party: Participant, occasion: str, remark: str) -> None:
    """Call it under the program's lock."""
    page = reverse("approval", args=[approval.program.slug, approval.pk])
    for module in app_modules("party_alerts"):
        module.alert_party(approval.program, party, f"approval {approval.pk} {occasion}", remark, page)
