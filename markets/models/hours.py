"""The columns that the markets' hourly rows share."""

from decimal import Decimal

from django.db import models
from django.db.models import Q

from registration.actors import Actor
from registration.models import ALL, ProgramRecord
from registration.parties.participation import in_own_zones
from registration.roles import Role


def order_mw() -> "models.DecimalField[Decimal, Decimal]":
    return models.DecimalField(max_digits=12, decimal_places=3)


def exact_mw() -> "models.DecimalField[Decimal, Decimal]":
    """Room for an order's MW times a share, unrounded."""
    return models.DecimalField(max_digits=21, decimal_places=9)


class HourRecord(ProgramRecord):
    day = models.DateField()
    hour = models.SmallIntegerField(help_text="Hour ending.")
    start_at = models.DateTimeField()

    class Meta:
        abstract = True


class BlockHour(HourRecord):
    """An hour of one block in one zone, which that zone's IOU sees."""

    zone = models.CharField(max_length=200)
    block = models.CharField(max_length=200, blank=True)

    class Meta:
        abstract = True
        constraints = [
            models.UniqueConstraint(fields=["program", "day", "zone", "block", "hour"], name="one_%(class)s")
        ]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.IOU: in_own_zones(actor, "zone", "day"), Role.ISO: ALL}
