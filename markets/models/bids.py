"""Bids for a month or for hours of a day, and what they were awarded."""

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.db.models.functions import TruncMonth

from markets.models.events import EventHour
from markets.models.hours import order_mw
from markets.models.orders import Order
from registration.actors import Actor
from registration.models import ALL, Enrolment, Facility, ProgramRecord
from registration.parties.participation import in_own_zones
from registration.roles import Role


class FacilityQuantity(ProgramRecord):
    """MW in some hours of a day, or all through the month that starts on `day`."""

    enrolment = models.ForeignKey(Enrolment, models.PROTECT, related_name="+")
    facility = models.ForeignKey(Facility, models.PROTECT, related_name="+")
    day = models.DateField()
    monthly = models.BooleanField(default=False)
    hours = ArrayField(models.SmallIntegerField(), default=list, help_text="Hours ending, in the order they pass.")
    mw = order_mw()
    price = models.DecimalField(max_digits=18, decimal_places=9, null=True, help_text="The bid's, in $/MWh.")

    class Meta:
        abstract = True
        constraints = [
            models.UniqueConstraint(fields=["program", "day", "facility", "monthly"], name="one_%(class)s"),
            models.CheckConstraint(condition=Q(mw__gt=0), name="%(class)s_mw"),
        ]


class Bid(FacilityQuantity):
    """The bid that stands. Those that it replaced stay on record as orders."""

    class Status(models.TextChoices):
        STANDING = "standing"
        WAITING = "waiting", "Waiting for a price"
        AWARDED = "awarded"
        NOT_CLEARED = "not-cleared", "Not cleared"

    order = models.ForeignKey(Order, models.PROTECT, related_name="+")
    status = models.CharField(max_length=20, choices=Status, default=Status.STANDING)

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        events = EventHour.of(actor.program).filter(facility=OuterRef("facility"))
        on_its_day = Exists(events.filter(day=OuterRef("day")))
        in_its_month = Exists(events.annotate(month=TruncMonth("day")).filter(month=OuterRef("day")))
        settled = Q(status=cls.Status.AWARDED, day__lt=actor.program.today().replace(day=1))
        called = Q(on_its_day) | Q(in_its_month, monthly=True) | settled
        return {
            Role.AGGREGATOR: Q(enrolment__aggregator=actor.participant),
            Role.IOU: in_own_zones(actor, "enrolment__zone", "day") & called,
            Role.ISO: ALL,
        }


class Award(FacilityQuantity):
    awarded_at = models.DateTimeField()

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {role: rows for role, rows in Enrolment.seen_through("enrolment__", actor).items() if role != Role.ESP}
