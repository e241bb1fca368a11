"""The parties of a program, and the users who act for them."""

from django.contrib.auth.models import AbstractUser
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from registration.actors import Actor
from registration.models.scoping import ProgramRecord
from registration.roles import EVERYONE, Level, Role


class User(AbstractUser):
    """A person, who may be a member of a participant in each of several programs."""


class Participant(ProgramRecord):
    name = models.CharField(max_length=200)
    role = models.CharField(max_length=20, choices=Role)
    zones = ArrayField(models.CharField(max_length=200), default=list, blank=True, help_text="An IOU's.")
    email = models.EmailField(blank=True)
    details = models.JSONField(default=dict, blank=True, help_text="The rulebook's own fields.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program", "name"], name="participant_name")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(pk=actor.participant and actor.participant.pk))


class Membership(ProgramRecord):
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="memberships")
    level = models.CharField(max_length=20, choices=Level)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program", "user"], name="one_side_in_a_program")]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(participant=actor.participant))

    def actor(self, via: str) -> Actor:
        return Actor(self.program, self.participant, via, self.user, self.level)
