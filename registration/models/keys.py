"""What else a facility or a participant is known by: each party's own id for it, and a facility's other names."""

from typing import Self

from django.db import models
from django.db.models import Q, QuerySet

from registration.actors import Actor
from registration.models.facilities import Facility
from registration.models.participants import Participant
from registration.models.scoping import ProgramRecord
from registration.roles import Role


class ExternalId(ProgramRecord):
    """What its `keeper`'s own systems call a facility or a participant."""

    keeper = models.ForeignKey(Participant, models.CASCADE, related_name="+", db_index=False)
    facility = models.ForeignKey(Facility, models.CASCADE, null=True, related_name="+")
    participant = models.ForeignKey(Participant, models.CASCADE, null=True, related_name="+")
    value = models.CharField(max_length=200)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(facility=None) ^ Q(participant=None), name="external_id_has_one_subject"
            ),
            models.UniqueConstraint(fields=["keeper", "facility"], name="one_external_id_a_facility"),
            models.UniqueConstraint(fields=["keeper", "participant"], name="one_external_id_a_participant"),
            models.UniqueConstraint(
                fields=["keeper", "value"], condition=Q(participant=None), name="facility_external_id"
            ),
            models.UniqueConstraint(
                fields=["keeper", "value"], condition=Q(facility=None), name="participant_external_id"
            ),
        ]

    @classmethod
    def visible_to(cls, actor: Actor) -> QuerySet[Self]:
        """Not even the operator sees another party's."""
        return cls.of(actor.program).filter(keeper=actor.participant)


class FormerFacilityName(ProgramRecord):
    """A name that a facility had. Orders may still use it, so no other facility can have it."""

    facility = models.ForeignKey(Facility, models.CASCADE, related_name="former_names")
    name = models.CharField(max_length=200)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["program", "name"], name="former_facility_name")]


class RenameRequest(ProgramRecord):
    """A name that an aggregator wants. The operator decides, so that no refusal tells it a rival's names."""

    facility = models.OneToOneField(Facility, models.CASCADE, related_name="+")
    aggregator = models.ForeignKey(Participant, models.CASCADE, related_name="+")
    name = models.CharField(max_length=200)

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.AGGREGATOR: Q(aggregator=actor.participant)}
