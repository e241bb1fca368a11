"""A test event, and the sites that it called."""

from datetime import timedelta

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from registration.actors import Actor
from registration.models import ALL, Enrolment, ProgramRecord
from registration.roles import EVERYONE, Role


class Rehearsal(ProgramRecord):
    """Its notices are of the kind `test`, and it has no order, event or event hour, so no rule or charge reads it."""

    class Status(models.TextChoices):
        PLANNED = "planned"
        RUNNING = "running"
        ENDED = "ended"
        CANCELLED = "cancelled"
        # No worker ran between its start and its end.
        MISSED = "missed"

    status = models.CharField(max_length=10, choices=Status, default=Status.PLANNED)
    start_at = models.DateTimeField(help_text="When its notices are to go, and then when they went.")
    end_at = models.DateTimeField(help_text="When it is to end, and then when it did.")
    zones = ArrayField(models.CharField(max_length=200), default=list, help_text="Empty for all.")
    participant_ids = ArrayField(models.BigIntegerField(), default=list, help_text="Empty for all.")
    remark = models.CharField(max_length=200, blank=True)

    def __str__(self) -> str:
        return f"Rehearsal {self.pk}"

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        """Nobody is warned of one that is planned."""
        told = Q(pk__in=cls.of(actor.program).filter(notices__recipient=actor.participant).values("pk"))
        return dict.fromkeys(EVERYONE, told) | {Role.ISO: Q(status__in=(cls.Status.RUNNING, cls.Status.ENDED))}

    @property
    def minutes(self) -> int:
        return round((self.end_at - self.start_at) / timedelta(minutes=1))

    @property
    def standing(self) -> Status:
        """The clock ends it, though a worker has yet to say so."""
        is_over = self.status == self.Status.RUNNING and self.end_at <= self.program.now()
        return self.Status.ENDED if is_over else self.Status(self.status)

    @property
    def is_open(self) -> bool:
        return self.standing in (self.Status.PLANNED, self.Status.RUNNING)

    @property
    def has_begun(self) -> bool:
        return self.status in (self.Status.RUNNING, self.Status.ENDED)


class RehearsedSite(ProgramRecord):
    """A facility that a rehearsal called, in the hands that it was in then or was about to be in."""

    rehearsal = models.ForeignKey(Rehearsal, models.CASCADE, related_name="sites", db_index=False)
    enrolment = models.ForeignKey(Enrolment, models.CASCADE, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["rehearsal", "enrolment"], name="one_site_a_rehearsal")]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.AGGREGATOR: Q(enrolment__aggregator=actor.participant), Role.ISO: ALL}
