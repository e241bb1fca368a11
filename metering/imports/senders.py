"""Answers about a sender's files that are remembered for its next ones."""

from django.db import transaction
from django.db.models import QuerySet

from metering.models import Sender
from registration import audit
from registration.actors import Actor
from registration.models import Participant
from registration.roles import Role


def sender_name(actor: Actor, given: str) -> str:
    """Unless another is named, the sender is the participant itself."""
    return "".join(filter(str.isprintable, given)).strip()[:200] or (
        actor.participant.name if actor.participant else ""
    )


def own_senders(actor: Actor) -> QuerySet[Sender]:
    return Sender.of(actor.program).filter(participant=_owner(actor))


def remembered_answers(actor: Actor, name: str) -> dict[str, str]:
    return (name and own_senders(actor).filter(name=name).values_list("answers", flat=True).first()) or {}


@transaction.atomic
def remember_answers(actor: Actor, name: str, answers: dict[str, str]) -> None:
    """Replace what is remembered. A meter's id is true of one file only, so it never is."""
    actor.require(Role.OPERATOR, Role.AGGREGATOR, to="remember answers about a sender")
    kept = {option: answer for option, answer in answers.items() if option != "meter"}
    sender, _ = Sender.unscoped.update_or_create(
        program=actor.program, participant=_owner(actor), name=name, defaults={"answers": kept}
    )
    audit.record(actor, "remember-answers" if kept else "forget-answers", sender, after={"sender": name} | kept)


def _owner(actor: Actor) -> Participant | None:
    """Whose remembered answers apply. The operator shares its own with the job that collects files."""
    return None if actor.role == Role.OPERATOR else actor.participant
