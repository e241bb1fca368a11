"""The businesses and homes whose facilities an aggregator enrols."""

from typing import Self

from django.db.models import Q, QuerySet

from registration.actors import Actor
from registration.models.participants import Participant
from registration.models.programs import Program
from registration.roles import Role


class Customer(Participant):
    """One aggregator's customer. It is stored as a participant, so users, tokens and audit entries work as for any.

    Names may repeat. Its `enrolments` are the periods in which facilities are its own.
    """

    class Meta:
        proxy = True

    @classmethod
    def of(cls, program: Program) -> QuerySet[Self]:
        return cls.unscoped.filter(program=program, role=Role.CUSTOMER)

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.AGGREGATOR: Q(aggregator=actor.participant), Role.CUSTOMER: Q(pk=actor.party.pk)}
