"""Settlements, their entries, and the statements made from them."""

from django.db import models
from django.db.models import Q

from registration.actors import Actor
from registration.models import ALL, Enrolment, Facility, Participant, ProgramRecord
from registration.roles import EVERYONE, Role


class Settlement(ProgramRecord):
    """One working-out of a program's month."""

    month = models.DateField()
    settled_at = models.DateTimeField()
    inputs = models.JSONField(help_text="The version of each input, by which a stale settlement is found.")
    missing = models.JSONField(default=list, help_text="A sentence for each price or load that it waits for.")
    is_current = models.BooleanField(default=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["program", "month"], condition=Q(is_current=True), name="one_settlement")
        ]


class Entry(ProgramRecord):
    """One charge for an hour, a day or the month, rounded once. A positive amount is paid to the participant."""

    settlement = models.ForeignKey(Settlement, models.CASCADE, related_name="entries")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    payer = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    enrolment = models.ForeignKey(Enrolment, models.PROTECT, null=True, related_name="+")
    facility = models.ForeignKey(Facility, models.PROTECT, null=True, related_name="+")
    day = models.DateField(null=True)
    hour = models.SmallIntegerField(null=True)
    charge = models.CharField(max_length=40)
    cents = models.BigIntegerField()
    terms = models.JSONField(help_text="The numbers in the charge's formula.")

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        own = Q(participant=actor.participant) | Q(payer=actor.participant)
        return dict.fromkeys(EVERYONE, own) | {Role.ISO: ALL}


class Statement(ProgramRecord):
    """A participant's month: its own entries, and with their signs reversed those that it pays."""

    settlement = models.ForeignKey(Settlement, models.CASCADE, related_name="statements")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    month = models.DateField()
    cents = models.BigIntegerField()

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(participant=actor.participant)) | {Role.ISO: ALL}
