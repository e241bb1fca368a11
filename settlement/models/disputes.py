"""Disputes, and the operator's adjustments."""

import pgtrigger
from django.db import models
from django.db.models import Q

from drp.common.masking import Masks, null_unless
from registration.actors import Actor
from registration.models import ALL, Enrolment, Facility, Participant, ProgramRecord
from registration.roles import EVERYONE, Role
from settlement.models.statements import Statement


class Dispute(ProgramRecord):
    """An objection to one line of an issued statement: a charge, for a facility or a resource if it has one."""

    class Status(models.TextChoices):
        OPEN = "open"
        UPHELD = "upheld"
        REJECTED = "rejected"
        WITHDRAWN = "withdrawn"

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="disputes")
    facility = models.ForeignKey(Facility, models.PROTECT, null=True, related_name="+")
    resource = models.TextField(null=True, help_text="Its name, as the entries have it.")  # noqa: DJ001
    aggregator = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", help_text="That resource's."
    )
    charge = models.CharField(max_length=40)
    cents = models.BigIntegerField(help_text="The line's amount on the statement.")
    reason = models.TextField()
    raised_at = models.DateTimeField()
    status = models.CharField(max_length=20, choices=Status, default=Status.OPEN)
    answer = models.TextField(blank=True)
    closed_at = models.DateTimeField(null=True)

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(statement__participant=actor.participant)) | {Role.ISO: ALL}

    @classmethod
    def masks_for(cls, actor: Actor) -> Masks:
        """One that was raised under release 0.1.0 may be for a facility that the ESP does not serve."""
        return null_unless(Q(Enrolment.serves("statement__participant")), "facility") if actor.role == Role.ESP else {}

    @property
    def tone(self) -> str:
        return {"open": "warn", "upheld": "good"}.get(self.status, "info")


class Adjustment(ProgramRecord):
    """An amount that the operator adds to a participant's month. A wrong one is undone by its opposite."""

    month = models.DateField()
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    facility = models.ForeignKey(Facility, models.PROTECT, null=True, related_name="+")
    enrolment = models.ForeignKey(
        Enrolment, models.PROTECT, null=True, related_name="+", help_text="If the participant is its aggregator."
    )
    resource = models.TextField(null=True, help_text="Its name, if it is for a whole resource.")  # noqa: DJ001
    zone = models.CharField(max_length=200, null=True, help_text="That resource's.")  # noqa: DJ001
    cents = models.BigIntegerField()
    reason = models.TextField()
    posted_at = models.DateTimeField()
    dispute = models.OneToOneField(Dispute, models.PROTECT, null=True, related_name="adjustment")

    class Meta:
        triggers = [pgtrigger.Protect(name="adjustments_only_grow", operation=pgtrigger.Update | pgtrigger.Delete)]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(participant=actor.participant)) | {Role.ISO: ALL}

    @classmethod
    def masks_for(cls, actor: Actor) -> Masks:
        return null_unless(Q(Enrolment.serves("participant")), "facility") if actor.role == Role.ESP else {}

    @property
    def target(self) -> str | None:
        """The name of its facility or resource."""
        return self.facility.name if self.facility else self.resource
