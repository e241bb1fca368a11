"""Readings that look wrong, and what the operator decided about them."""

from django.db import models
from django.db.models import F, Q, QuerySet

from metering.formats.readings import CHANNELS
from metering.models.readings import Source
from registration.actors import Actor
from registration.models import Meter, Program, ProgramRecord
from registration.roles import Role


class Finding(ProgramRecord):
    class Kind(models.TextChoices):
        GAP = "gap", "Gap"
        SPIKE = "spike", "Spike"
        STUCK = "stuck", "Stuck value"
        NEGATIVE = "negative", "Negative value"
        EVENT_ZERO = "event-zero", "Zero in an event"
        END_ZERO = "end-zero", "Zeros at the end"

    class Status(models.TextChoices):
        OPEN = "open"
        ACCEPTED = "accepted"
        REJECTED = "rejected"
        ESTIMATED = "estimated"
        REPLACED = "replaced"

    source = models.ForeignKey(Source, models.PROTECT, related_name="+")
    meter = models.ForeignKey(Meter, models.PROTECT, related_name="+")
    is_received = models.BooleanField(default=False, db_default=False, help_text="It is in the received channel.")
    kind = models.CharField(max_length=20, choices=Kind)
    start_at = models.DateTimeField()
    end_at = models.DateTimeField()
    wh = models.BigIntegerField(null=True, help_text="The first reading of the run.")
    status = models.CharField(max_length=20, choices=Status, default=Status.OPEN)
    reason = models.TextField(blank=True)
    closed_by = models.ForeignKey(Source, models.PROTECT, null=True, related_name="+")

    class Meta:
        indexes = [models.Index(fields=["program", "status"])]
        constraints = [
            models.CheckConstraint(condition=Q(start_at__lt=F("end_at")), name="finding_span"),
            models.UniqueConstraint(fields=["source", "meter", "is_received", "kind", "start_at"], name="found_once"),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} in {'the received energy of ' * self.is_received}meter {self.meter.code}"

    @property
    def channel(self) -> str:
        return CHANNELS[self.is_received]

    @classmethod
    def open_in(cls, program: Program) -> QuerySet["Finding"]:
        """Those that await a decision. The findings of a source that does not count need none."""
        return cls.of(program).filter(status=cls.Status.OPEN, source__status=Source.Status.ACCEPTED)

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.AGGREGATOR: Q(source__participant=actor.participant)}
