"""Hourly figures that the operator loads. A correction is a new row; the one that it replaces stays."""

from django.db import models
from django.db.models import Q

from registration.actors import Actor
from registration.models import ALL, Participant, ProgramRecord
from registration.roles import EVERYONE, Role


class HourlyFigure(ProgramRecord):
    start_at = models.DateTimeField()
    arrived_at = models.DateTimeField()
    is_current = models.BooleanField(default=True)

    class Meta:
        abstract = True


class EspLoad(HourlyFigure):
    """An ESP's whole load in a zone. A figure that has not come yet is None."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    zone = models.CharField(max_length=200)
    day_ahead_mwh = models.DecimalField(max_digits=16, decimal_places=6, null=True)
    real_time_mwh = models.DecimalField(max_digits=16, decimal_places=6, null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["program", "start_at", "participant", "zone"], condition=Q(is_current=True), name="one_esp_load"
            )
        ]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.ESP: Q(participant=actor.participant), Role.ISO: ALL}


class Temperature(HourlyFigure):
    station = models.CharField(max_length=200)
    fahrenheit = models.DecimalField(max_digits=6, decimal_places=3)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["program", "start_at", "station"], condition=Q(is_current=True), name="one_temperature"
            )
        ]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, ALL)
