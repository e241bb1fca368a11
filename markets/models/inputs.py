"""Numbers from outside that a tariff's formulas use."""

from django.db import models
from django.db.models import Q

from registration.actors import Actor
from registration.models import ALL, Enrolment, Facility, Participant, ProgramRecord
from registration.roles import Role


class InputLine(ProgramRecord):
    """It applies to every row that agrees with all its filled cells. Lines are only added, and the last wins."""

    input = models.CharField(max_length=40)
    value = models.DecimalField(max_digits=27, decimal_places=12)
    month = models.DateField(null=True)
    day = models.DateField(null=True)
    hour = models.SmallIntegerField(null=True)
    zone = models.CharField(max_length=200, blank=True)
    aggregator = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    facility = models.ForeignKey(Facility, models.PROTECT, null=True, related_name="+")
    file = models.CharField(max_length=255)
    line = models.IntegerField()
    arrived_at = models.DateTimeField()

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        enrolments = Enrolment.visible_to(actor)
        ours = Q(facility=None) | Q(facility__in=enrolments.values("facility"))
        ours &= Q(zone="") | Q(zone__in=enrolments.values("zone"))
        return {Role.AGGREGATOR: ours & (Q(aggregator=None) | Q(aggregator=actor.participant)), Role.ISO: ALL}
