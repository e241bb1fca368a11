"""Slow work that a user has asked a worker for, and what came of it."""

from typing import Self

from django.db import models
from django.db.models import QuerySet
from django.utils import timezone

from registration.actors import Actor
from registration.models.participants import Membership, Participant
from registration.models.scoping import ProgramRecord
from registration.roles import Level


class BackgroundRequest(ProgramRecord):
    """Its times are the wall clock's, also in a sandbox."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    UNFINISHED = (Status.WAITING, Status.RUNNING)

    membership = models.ForeignKey(Membership, models.CASCADE, related_name="+")
    participant = models.ForeignKey(
        Participant, models.CASCADE, related_name="+", help_text="The member's own, or the one that it was playing."
    )
    via = models.CharField(max_length=20)
    level = models.CharField(max_length=20, choices=Level, help_text="A token's may be less than its user's.")
    kind = models.CharField(max_length=40)
    arguments = models.JSONField()
    return_to = models.TextField(blank=True, help_text="The page that asked.")

    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING)
    attempts = models.SmallIntegerField(default=0)
    percent = models.SmallIntegerField(null=True, help_text="Null until the work has said.")
    sequence = models.BigIntegerField(null=True, help_text="The program's, when the work began.")
    asked_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)
    expires_at = models.DateTimeField()
    is_reported = models.BooleanField(default=False, help_text="The page that asked has been told how it ended.")

    refusal_code = models.CharField(max_length=60, blank=True)
    refusal_message = models.TextField(blank=True)
    result_name = models.TextField(blank=True)
    result_type = models.CharField(max_length=100, blank=True)
    result_bytes = models.BigIntegerField(default=0)

    @classmethod
    def visible_to(cls, actor: Actor) -> QuerySet[Self]:
        """Only its owner, in the same part and by the same way in. The operator sees nobody else's."""
        own = {"membership__user": actor.user, "participant": actor.participant, "via": actor.via}
        return cls.of(actor.program).filter(**own, expires_at__gt=timezone.now())

    @property
    def is_finished(self) -> bool:
        return self.status not in self.UNFINISHED


class ResultChunk(models.Model):
    """A piece of a result, so that no process holds a large one whole."""

    request = models.ForeignKey(BackgroundRequest, models.CASCADE, related_name="+", db_index=False)
    position = models.IntegerField()
    data = models.BinaryField()

    unscoped = models.Manager["ResultChunk"]()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["request", "position"], name="result_chunk_position")]
