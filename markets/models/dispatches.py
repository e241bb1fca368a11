"""Reductions that are ordered or announced, and what else the parties put on record."""

from django.db import models
from django.db.models import F, Q

from markets.models.calls import event_key
from markets.models.hours import exact_mw
from markets.models.orders import Order
from registration.actors import Actor
from registration.models import ALL, Enrolment, Facility, ProgramRecord
from registration.roles import EVERYONE


class FacilityRecord(ProgramRecord):
    enrolment = models.ForeignKey(Enrolment, models.PROTECT, related_name="+")
    facility = models.ForeignKey(Facility, models.PROTECT, related_name="+")
    day = models.DateField()

    class Meta:
        abstract = True
        indexes = [models.Index(fields=["program", "day", "facility"], name="%(class)s_by_day")]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return Enrolment.seen_through("enrolment__", actor)


class Dispatch(FacilityRecord):
    """One unbroken reduction by a facility within a day, from any minute to any other, as it now stands."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="+", help_text="The order that began it.")
    start_at = models.DateTimeField()
    end_at = models.DateTimeField()
    mw = exact_mw()
    self_scheduled = models.BooleanField(default=False, help_text="The aggregator's own choice.")
    event = event_key()

    class Meta(FacilityRecord.Meta):
        constraints = [models.CheckConstraint(condition=Q(start_at__lt=F("end_at")), name="dispatch_times")]


class Filing(FacilityRecord):
    """A fact about a facility, such as a permit or a review. Its rulebook gives `kind` and `details` their meaning."""

    kind = models.CharField(max_length=40)
    filed_at = models.DateTimeField()
    role = models.CharField(max_length=20, help_text="Of the party that filed it.")
    summary = models.TextField()
    details = models.JSONField(default=dict)


class Outage(ProgramRecord):
    """A day on which the ISO interrupted firm load."""

    day = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program", "day"], name="one_outage")]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, ALL)
