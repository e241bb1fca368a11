"""Direct-access load, scheduled with the ISO."""

from django.db import models
from django.db.models import Q

from markets.models.hours import HourRecord, exact_mw
from registration.actors import Actor
from registration.models import ALL, Participant
from registration.roles import Role


class Trade(HourRecord):
    """One curtailed hour's energy, from an ESP through the program's sleeve to an IOU."""

    zone = models.CharField(max_length=200, help_text="The congestion zone.")
    source = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    sink = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    mw = exact_mw()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["program", "start_at", "zone", "source", "sink"], name="one_trade")
        ]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.ESP: Q(source=actor.participant), Role.IOU: Q(sink=actor.participant), Role.ISO: ALL}
