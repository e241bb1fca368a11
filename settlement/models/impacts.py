"""What past events achieved, kept since working it out reads every facility's loads."""

from django.db import models
from django.db.models import Q

from registration.actors import Actor
from registration.models import ALL, Participant, ProgramRecord
from registration.roles import Role
from settlement.models.ledger import bare_key


class PastImpact(ProgramRecord):
    """One aggregator's facilities in one zone on an event day. The sums are of the hours that were measured."""

    day = models.DateField()
    zone = models.CharField(max_length=200)
    aggregator = bare_key(Participant)
    hours = models.SmallIntegerField(help_text="Clock hours.")
    facility_hours = models.IntegerField()
    called_wh = models.BigIntegerField()
    reduction_wh = models.BigIntegerField(help_text="Signed, and less the baseline's bias where that is known.")
    version = models.CharField(max_length=64, help_text="Of the day's inputs.")

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.AGGREGATOR: Q(aggregator=actor.participant), Role.IOU: Q(zone__in=actor.zones), Role.ISO: ALL}
