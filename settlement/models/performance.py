"""The baselines and hourly performance that entries rest on."""

from django.db import models
from django.db.models import Q

from registration.actors import Actor
from registration.models import Enrolment, Facility, Program, ProgramRecord
from settlement.models.ledger import bare_key, fixed_once_issued
from settlement.models.parts import Part

# Keys of an hour's details, where its rules have no use for its load or for a baseline.
NEEDS_NO_LOAD, NEEDS_NO_BASELINE = "needs_no_load", "needs_no_baseline"
# An hour that counts as no performance until its data arrives.
UNMEASURED = (Q(metered_wh=None) & ~Q(details__has_key=NEEDS_NO_LOAD)) | (
    Q(is_event=True, baseline_wh=None) & ~Q(details__has_key=NEEDS_NO_BASELINE)
)


class FacilityDay(ProgramRecord):
    program = bare_key(Program)
    enrolment = bare_key(Enrolment)
    facility = bare_key(Facility)
    day = models.DateField()

    class Meta:
        abstract = True

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return Enrolment.seen_through("enrolment__", actor)


class Baseline(FacilityDay):
    """With no part, it is the initial baseline, worked out before the day."""

    part = bare_key(Part, null=True)
    wh = models.JSONField(help_text="Watt-hours by hour ending; empty if there is no baseline.")
    workings = models.JSONField()

    class Meta:
        indexes = [models.Index(fields=["part", "day", "facility"], name="baselines_of_a_day")]
        triggers = fixed_once_issued()


class MonitorFlag(ProgramRecord):
    """A finding of the monitor, kept since finding them reads every facility's loads."""

    month = models.DateField()
    kind = models.CharField(max_length=40)
    enrolment = bare_key(Enrolment)
    day = models.DateField(null=True, help_text="Null if it concerns the whole month.")
    cents = models.BigIntegerField(help_text="The pay at stake.")
    sentence = models.TextField()


class Performance(FacilityDay):
    """`details` and `called_wh` tell the nomination: show them through `settlement.analysis.performance`."""

    part = bare_key(Part)
    hour = models.SmallIntegerField()
    is_event = models.BooleanField(help_text="False for a meter test.")
    baseline_wh = models.BigIntegerField(null=True)
    metered_wh = models.BigIntegerField(null=True)
    estimated = models.BooleanField()
    details = models.JSONField(help_text="The rulebook's own figures.")
    called_wh = models.BigIntegerField(null=True)
    delivered_wh = models.BigIntegerField(null=True)

    class Meta:
        indexes = [models.Index(fields=["part", "day", "facility"], name="performance_of_a_day")]
        triggers = fixed_once_issued()

    @property
    def is_unmeasured(self) -> bool:
        lacks_baseline = self.is_event and self.baseline_wh is None and NEEDS_NO_BASELINE not in self.details
        return lacks_baseline or (self.metered_wh is None and NEEDS_NO_LOAD not in self.details)
