"""Standing nominations. They are part of an aggregator's books, and so hidden from the operator and the sponsor."""

from collections.abc import Sequence
from typing import Self

from django.db import models
from django.db.models import Q, QuerySet

from markets.models.orders import Order
from registration.actors import Actor
from registration.models import Facility, Participant, ProgramRecord
from registration.models.scoping import NONE
from registration.roles import Role

IN_FORCE = Q(ended_at=None)


class OwnRecord(ProgramRecord):
    aggregator = models.ForeignKey(Participant, models.PROTECT, related_name="+")

    class Meta:
        abstract = True

    @classmethod
    def visible_to(cls, actor: Actor) -> QuerySet[Self]:
        is_owner = actor.role == Role.AGGREGATOR and not actor.is_playing
        return cls.of(actor.program).filter(Q(aggregator=actor.participant) if is_owner else NONE)


class StandingNomination(OwnRecord):
    """An order to give for each month or day. A change ends it and makes another, so these rows are their own log."""

    action = models.CharField(max_length=40)
    facility = models.ForeignKey(Facility, models.PROTECT, null=True, related_name="+")
    resource = models.TextField(blank=True, help_text="Its zone and choices. Blank for a facility's.")
    fields = models.JSONField(help_text="The order's, less its facility and its month or day.")
    terms = models.TextField(help_text="In words.")
    business_days_only = models.BooleanField()
    set_at = models.DateTimeField()
    set_by = models.CharField(max_length=150, blank=True)
    via = models.CharField(max_length=40)
    after_order = models.BigIntegerField(help_text="The id of its owner's last order when it was set.")
    ended_at = models.DateTimeField(null=True)
    ended_by = models.CharField(max_length=150, blank=True, help_text="Blank if its facility left.")

    # Known only while it is being set.
    warnings: Sequence[str] = ()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["aggregator", "action", "facility", "resource"],
                condition=IN_FORCE,
                nulls_distinct=False,
                name="one_standing_nomination",
            )
        ]

    def __str__(self) -> str:
        return self.facility.name if self.facility else self.resource


class Repetition(OwnRecord):
    """What came of a standing nomination for one month or day."""

    class Outcome(models.TextChoices):
        GIVEN = "given"
        SKIPPED = "skipped"
        REFUSED = "refused"

    standing = models.ForeignKey(StandingNomination, models.PROTECT, related_name="repetitions", db_index=False)
    day = models.DateField(help_text="The operating day, or the first of the month.")
    period = models.CharField(max_length=40, help_text="In words.")
    closes_at = models.DateTimeField()
    at = models.DateTimeField()
    outcome = models.CharField(max_length=20, choices=Outcome)
    order = models.OneToOneField(Order, models.PROTECT, null=True, related_name="+")
    code = models.CharField(max_length=40, blank=True, help_text="The refusal's.")
    reason = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["standing", "day"], name="one_repetition_a_period")]
        indexes = [models.Index(fields=["aggregator", "closes_at"], condition=Q(outcome="refused"), name="refused")]
