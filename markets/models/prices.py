"""The ISO's hourly prices."""

from django.db import models
from django.db.models import Q

from registration.actors import Actor
from registration.models import ALL, ProgramRecord
from registration.roles import EVERYONE


class Price(ProgramRecord):
    """A correction is a new row; the one that it replaces stays, no longer current."""

    class Market(models.TextChoices):
        DAY_AHEAD = "day-ahead"
        REAL_TIME = "real-time"

    location = models.CharField(max_length=200)
    market = models.CharField(max_length=10, choices=Market)
    start_at = models.DateTimeField()
    price = models.DecimalField(max_digits=18, decimal_places=9, help_text="$/MWh")
    arrived_at = models.DateTimeField()
    provisional_run = models.CharField(
        max_length=20,
        blank=True,
        default="",
        db_default="",
        help_text="Such as HASP or unverified. Blank for a final price.",
    )
    is_current = models.BooleanField(default=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["program", "start_at", "market", "location"],
                condition=Q(is_current=True),
                name="one_current_price",
            )
        ]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, ALL)
