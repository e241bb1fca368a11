"""In a sandbox, the operator's administrator may play any participant that has no users of its own."""

from dataclasses import replace

from django.db.models import QuerySet
from django.http import HttpRequest

from registration.actors import PLAYING, Actor
from registration.models import Participant
from registration.roles import Role


def may_play(actor: Actor) -> bool:
    is_operator = actor.role == Role.OPERATOR and actor.is_administrator
    return actor.program.is_sandbox and (is_operator or actor.is_playing)


def playable(actor: Actor) -> QuerySet[Participant]:
    parts = Participant.of(actor.program).filter(memberships=None).order_by("role", "name")
    return parts if may_play(actor) else parts.none()


def _key(actor: Actor) -> str:
    return f"playing:{actor.program.pk}"


def play(request: HttpRequest, actor: Actor, participant: Participant | None) -> None:
    """Act as that participant in this session, or with None as the operator again."""
    request.session[_key(actor)] = participant and participant.pk


def as_played(request: HttpRequest, actor: Actor) -> Actor:
    chosen = request.session.get(_key(actor))
    participant = playable(actor).filter(pk=chosen).first() if chosen else None
    return replace(actor, participant=participant, via=PLAYING) if participant else actor
