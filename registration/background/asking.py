"""Making a request, and withdrawing one."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from drp.common.refusals import Refusal
from registration.actors import Actor
from registration.background.attachments import attach
from registration.background.results import KEPT, remove
from registration.background.running import JOB, MOST_WAIT_MINUTES
from registration.background.work import Work
from registration.clock_jobs import ask_for
from registration.models import BackgroundRequest, Membership, Program
from registration.roles import Role

Status = BackgroundRequest.Status
MOST_UNFINISHED = 5
MOST_UNFINISHED_OF_A_PARTICIPANT = 15
REUSED_FOR = timedelta(minutes=1)


@transaction.atomic
def ask(actor: Actor, work: Work, return_to: str = "", file: bytes | None = None) -> BackgroundRequest:
    """The actor's request for the work, with any `file` that it reads. A second click gets the first one's."""
    work.check(actor)
    # An organisation's requests are made one at a time, so that the limits hold and none is made twice.
    members = Membership.of(actor.program).select_related("participant")
    own = Q(participant__role=Role.OPERATOR) if actor.is_playing else Q(participant=actor.participant)
    member = members.select_for_update(no_key=True, of=["participant"]).filter(own, user=actor.user).first()
    if member is None:
        raise Refusal("not-permitted", "Only a member of the program may ask for that.")
    asked = {"kind": work.code, "arguments": work.model_dump(mode="json"), "level": actor.level}
    if request := BackgroundRequest.visible_to(actor).filter(_still_good(actor.program, work), **asked).last():
        request.return_to, request.is_reported = return_to, False
        request.save(update_fields=["return_to", "is_reported"])
        return request
    _check_limits(member)
    ask_for(JOB, actor.program)
    request = BackgroundRequest.unscoped.create(
        program=actor.program,
        membership=member,
        participant=actor.party,
        via=actor.via,
        return_to=return_to,
        expires_at=timezone.now() + KEPT,
        **asked,
    )
    if file is not None:
        attach(request, file)
    return request


def _still_good(program: Program, work: Work) -> Q:
    """Unfinished, or just made from a program in which nothing has changed since."""
    # One that has waited too long will only be refused.
    in_time = Q(asked_at__gt=timezone.now() - timedelta(minutes=MOST_WAIT_MINUTES))
    unfinished = Q(status=Status.RUNNING) | (Q(status=Status.WAITING) & in_time)
    if work.gives == "change":
        return unfinished
    unchanged = Q(sequence=Program.unscoped.values_list("sequence", flat=True).get(pk=program.pk))
    return unfinished | (Q(status=Status.DONE, finished_at__gt=timezone.now() - REUSED_FOR) & unchanged)


def _check_limits(member: Membership) -> None:
    unfinished = BackgroundRequest.unscoped.filter(
        membership__participant=member.participant, status__in=BackgroundRequest.UNFINISHED
    )
    owners = list(unfinished.filter(expires_at__gt=timezone.now()).values_list("membership", flat=True))
    if owners.count(member.pk) >= MOST_UNFINISHED:
        raise Refusal("too-many", f"{MOST_UNFINISHED} of your requests are unfinished. Wait for one, or cancel one.")
    if len(owners) >= MOST_UNFINISHED_OF_A_PARTICIPANT:
        raise Refusal("too-many", f"{len(owners)} of your organisation's requests are unfinished. Wait for one.")


def cancel(actor: Actor, request: BackgroundRequest) -> None:
    """Withdraw a request that no worker has begun."""
    own = BackgroundRequest.of(actor.program).filter(pk__in=BackgroundRequest.visible_to(actor))
    if not remove(own.filter(pk=request.pk, status=Status.WAITING)):
        raise Refusal("wrong-status", "A worker has already begun on it, so it cannot be cancelled.")
