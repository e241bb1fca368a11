"""The baselines and hourly performance that entries rest on."""

from django.db import models
from django.db.models import Q

from registration.actors import Actor
from registration.models import Enrolment, Facility, ProgramRecord
from settlement.models.ledger import Settlement


class FacilityDay(ProgramRecord):
    enrolment = models.ForeignKey(Enrolment, models.PROTECT, related_name="+")
    facility = models.ForeignKey(Facility, models.PROTECT, related_name="+")
    day = models.DateField()

    class Meta:
        abstract = True

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return Enrolment.seen_through("enrolment__", actor)


class Baseline(FacilityDay):
    """With no settlement, it is the initial baseline, worked out before the day."""

    settlement = models.ForeignKey(Settlement, models.CASCADE, null=True, related_name="baselines")
    wh = models.JSONField(help_text="Watt-hours by hour ending; empty if there is no baseline.")
    workings = models.JSONField()


class Performance(FacilityDay):
    settlement = models.ForeignKey(Settlement, models.CASCADE, related_name="performances")
    hour = models.SmallIntegerField()
    is_event = models.BooleanField(help_text="False for a meter test.")
    baseline_wh = models.BigIntegerField(null=True)
    metered_wh = models.BigIntegerField(null=True)
    estimated = models.BooleanField()
    details = models.JSONField(help_text="The rulebook's own figures.")
