"""The nominations that stand, and their sums."""

from django.db import models
from django.db.models import Q

from markets.models.hours import BlockHour, HourRecord, exact_mw, order_mw
from markets.models.orders import Order
from registration.actors import Actor
from registration.models import ALL, Facility, Participant, ProgramRecord
from registration.roles import Role


class Nomination(ProgramRecord):
    facility = models.ForeignKey(Facility, models.PROTECT, related_name="+")
    aggregator = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    order = models.ForeignKey(Order, models.PROTECT, related_name="+")
    mw = order_mw()

    class Meta:
        abstract = True

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.AGGREGATOR: Q(aggregator=actor.participant), Role.ISO: ALL}


class MonthNomination(Nomination):
    """Monthly nominated capacity (MNC)."""

    month = models.DateField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["program", "month", "facility"], name="one_month_nomination"),
            models.CheckConstraint(condition=Q(mw__gt=0), name="month_nomination_mw"),
        ]


class HourNomination(Nomination, HourRecord):
    """Additional hourly capacity (AHC)."""

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["program", "day", "facility", "hour"], name="one_hour_nomination"),
            models.CheckConstraint(condition=Q(mw__gt=0), name="hour_nomination_mw"),
        ]


class KwNomination(ProgramRecord):
    """kW for a month, of a facility or else of a whole resource. It stays at 0 when it is withdrawn."""

    aggregator = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    order = models.ForeignKey(Order, models.PROTECT, related_name="+")
    month = models.DateField()
    facility = models.ForeignKey(Facility, models.PROTECT, null=True, related_name="+")
    resource = models.TextField(blank=True, help_text="Its zone and choices. Blank for a facility's.")
    kw = models.DecimalField(max_digits=12, decimal_places=3)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["program", "month", "facility", "aggregator"],
                condition=Q(facility__isnull=False),
                name="one_kw_nomination_a_facility",
            ),
            models.UniqueConstraint(
                fields=["program", "month", "aggregator", "resource"],
                condition=Q(facility=None),
                name="one_kw_nomination_a_resource",
            ),
        ]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return Nomination.seen_by(actor)


class Offer(BlockHour):
    """The sum of the nominations that have moved to the reservation market."""

    mw = exact_mw()
