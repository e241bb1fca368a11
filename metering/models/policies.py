"""A program's standing choices about files."""

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from registration.actors import Actor
from registration.models import Participant, Program, ProgramRecord
from registration.roles import Role


class Policy(ProgramRecord):
    needs_approval = models.BooleanField(default=True, help_text="Whether an aggregator's readings wait for it.")
    published_date = models.DateField(null=True, help_text="The day of the latest daily files.")
    published_at = models.DateTimeField(null=True, help_text="When they were written, by the wall clock.")
    published_sources = ArrayField(models.BigIntegerField(), default=list, help_text="Those accepted by then.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program"], name="one_metering_policy")]

    @classmethod
    def in_force(cls, program: Program) -> "Policy":
        return cls.of(program).first() or cls(program=program)


class Sender(ProgramRecord):
    """The answers that a participant gave about one sender's files. With no participant, they are the operator's."""

    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    name = models.CharField(max_length=200)
    answers = models.JSONField(default=dict)
    layouts = models.JSONField(default=list, db_default=[], help_text="One for each kind of table that it sends.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["program", "participant", "name"], name="sender_name", nulls_distinct=False)
        ]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.AGGREGATOR: Q(participant=actor.participant)}
