"""The operator's say over which sources count."""

from django.db import transaction

from drp.common.refusals import Refusal
from metering.models import Finding, Policy, Source
from registration import audit
from registration.actors import Actor
from registration.roles import Role

Status = Source.Status
LONGEST_REASON = 1000


@transaction.atomic
def require_approval(actor: Actor, needed: bool) -> None:
    """Whether aggregators' readings wait for the operator from now on. Files that already wait still do."""
    actor.require(Role.OPERATOR, to="decide whether readings need approval")
    policy, _ = Policy.unscoped.update_or_create(program=actor.program, defaults={"needs_approval": needed})
    audit.record(actor, "set-approval", policy, after={"needs_approval": needed})


def approve(actor: Actor, source: Source, reason: str = "") -> Source:
    """The readings count from their arrival, so any that arrived later stay on top."""
    return _move(actor, source, "approve", Status.PENDING, Status.ACCEPTED, reason and checked_reason(reason))


def decline(actor: Actor, source: Source, reason: str) -> Source:
    return _move(actor, source, "decline", Status.PENDING, Status.DECLINED, checked_reason(reason))


def withdraw(actor: Actor, source: Source, reason: str) -> Source:
    """Stop counting a file, estimate or rejection. It stays on record, and what it covered counts again."""
    return _move(actor, source, "withdraw", Status.ACCEPTED, Status.WITHDRAWN, checked_reason(reason))


def checked_reason(reason: str) -> str:
    reason = reason.replace("\0", "").strip()
    if not 0 < len(reason) <= LONGEST_REASON:
        raise Refusal("bad-field", f"Give a reason, of at most {LONGEST_REASON:,} characters.")
    return reason


@transaction.atomic
def _move(actor: Actor, source: Source, verb: str, before: Status, after: Status, reason: str) -> Source:
    actor.require(Role.OPERATOR, to=f"{verb} readings")
    current = Source.visible_to(actor).select_for_update(no_key=True).filter(pk=source.pk, status=before).first()
    if not current:
        raise Refusal("wrong-status", f"The operator can {verb} only a source whose status is “{before.label}”.")
    current.status, current.decision = after, reason
    current.save(update_fields=["status", "decision"])
    if after == Status.WITHDRAWN:
        Finding.of(actor.program).filter(closed_by=current).update(
            status=Finding.Status.OPEN, closed_by=None, reason=""
        )
    audit.record(
        actor, f"{verb}-readings", current, before={"status": before}, after={"status": after, "reason": reason}
    )
    return current
