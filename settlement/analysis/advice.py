"""Advice on how much to nominate."""

from collections.abc import Iterable, Mapping

from registration.actors import Actor
from registration.models import Enrolment
from registration.roles import Role
from settlement.rulebook import Advice, settlement_rules


def advice_for(actor: Actor, enrolments: Iterable[Enrolment]) -> Mapping[int, Advice]:
    """By enrolment, for those that are the actor's own. Empty where the rulebook gives none."""
    advise = settlement_rules(actor.program).advice
    holder = actor.participant.pk if actor.participant and actor.role == Role.AGGREGATOR else None
    own = [each for each in enrolments if actor.sees_all or each.aggregator_id == holder]
    return advise(actor.program, own) if advise and own else {}
