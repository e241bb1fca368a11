"""The hours that are reserved, curtailed or tested."""

from django.db import models
from django.db.models import Q

from markets.models.calls import event_key
from markets.models.hours import BlockHour, HourRecord, exact_mw
from registration.actors import Actor
from registration.models import Enrolment, Facility


class ReservedHour(BlockHour):
    """An hour that the IOU may curtail."""


class CurtailedHour(BlockHour):
    """An hour that is called. It can be dropped until it closes."""


class FacilityHour(HourRecord):
    enrolment = models.ForeignKey(Enrolment, models.PROTECT, related_name="+")
    facility = models.ForeignKey(Facility, models.PROTECT, related_name="+")

    class Meta:
        abstract = True
        constraints = [models.UniqueConstraint(fields=["program", "day", "facility", "hour"], name="one_%(class)s")]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return Enrolment.seen_through("enrolment__", actor)


class EventHour(FacilityHour):
    """An hour in which a facility is to reduce its load, stored when it becomes firm."""

    mw = exact_mw()
    event = event_key()


class MeterTest(FacilityHour):
    """An hour in which a facility must show that its nominated load is there. It is not an event."""
