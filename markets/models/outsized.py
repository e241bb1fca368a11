"""Nominations and bids that were far above their facilities' loads when they were given."""

from django.db import models
from django.db.models import Q

from markets.models.hours import exact_mw
from markets.models.orders import Order
from registration.actors import Actor
from registration.models import Facility, Participant, ProgramRecord
from registration.roles import Role


class OutsizedQuantity(ProgramRecord):
    """It stands for as long as its order's nomination or bid does."""

    order = models.OneToOneField(Order, models.PROTECT, related_name="+")
    aggregator = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    facility = models.ForeignKey(Facility, models.PROTECT, null=True, related_name="+")
    resource = models.TextField(blank=True, help_text="Its zone and choices. Blank for a facility's.")
    zone = models.CharField(max_length=200)
    operating_date = models.DateField(help_text="The operating day, or the first of the month.")
    is_monthly = models.BooleanField()
    mw = exact_mw()
    peak_mw = exact_mw()
    warning = models.TextField(help_text="As the receipt gave it.")
    confirmed_at = models.DateTimeField(null=True, help_text="When its aggregator said that it was meant.")
    confirmed_by = models.CharField(max_length=150, blank=True)

    class Meta:
        indexes = [models.Index(fields=["program", "operating_date"], name="outsized_by_day")]

    def __str__(self) -> str:
        return self.order.summary

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.AGGREGATOR: Q(aggregator=actor.participant)}
