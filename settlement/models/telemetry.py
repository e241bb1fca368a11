"""What sites' controllers report of their load. It is drawn on an event's chart, and never settled on."""

from django.db import models
from django.db.models import Q

from registration.actors import Actor
from registration.models import Enrolment, ProgramRecord


class Telemetry(ProgramRecord):
    enrolment = models.ForeignKey(Enrolment, models.PROTECT, related_name="+")
    origin = models.CharField(max_length=300, help_text="The device.")
    start_at = models.DateTimeField()
    end_at = models.DateTimeField()
    watts = models.BigIntegerField(help_text="The mean load.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["enrolment", "origin", "start_at"], name="one_report_a_time")]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return Enrolment.seen_through("enrolment__", actor)
