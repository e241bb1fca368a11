"""Enrolments on their way to being cleared.

A request holds no name and no meter against anyone, so it can neither block a rival nor learn of one.
"""

from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from registration.actors import Actor
from registration.models.customers import Customer
from registration.models.facilities import Enrolment
from registration.models.participants import Participant
from registration.models.scoping import ProgramRecord
from registration.roles import EVERYONE, Role


class EnrolmentRequest(ProgramRecord):
    class Status(models.TextChoices):
        DRAFT = "draft"
        SUBMITTED = "submitted"
        REVIEWED = "reviewed"
        TESTED = "tested"
        CLEARED = "cleared"
        RETURNED = "returned"

    UNDER_WAY = (Status.SUBMITTED, Status.REVIEWED, Status.TESTED)
    EDITABLE = (Status.DRAFT, Status.RETURNED)

    aggregator = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    facility = models.CharField(max_length=200)
    customer = models.CharField(max_length=200)
    zone = models.CharField(max_length=200)
    esp = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    meters = ArrayField(models.CharField(max_length=200))
    details = models.JSONField(default=dict, help_text="The rulebook's own fields.")
    first_date = models.DateField()
    last_date = models.DateField(null=True)
    consent_date = models.DateField(null=True, help_text="When the customer agreed to share its meter data.")
    consent_by = models.CharField(max_length=200, blank=True)
    changes = models.ForeignKey(
        Enrolment, models.PROTECT, null=True, related_name="+", help_text="The enrolment that it is to follow."
    )

    status = models.CharField(max_length=20, choices=Status, default=Status.DRAFT)
    reason = models.TextField(blank=True, help_text="Why it was returned.")
    test_key = models.CharField(max_length=200, blank=True, help_text="Names its latest test notice.")
    test_sent_at = models.DateTimeField(null=True)
    test_attempts = models.IntegerField(default=0)
    waiver = models.TextField(blank=True, help_text="Why the operator did without the meter data.")
    enrolment = models.OneToOneField(Enrolment, models.PROTECT, null=True, related_name="request")
    customer_party = models.ForeignKey(
        Customer, models.PROTECT, null=True, related_name="requests", help_text="Null to find it by name when cleared."
    )
    contacts = models.JSONField(default=dict, db_default={}, help_text="The customer's addresses, by channel.")
    separate_customer = models.BooleanField(default=False, db_default=False, help_text="Apart from any namesake.")
    external_id = models.CharField(
        max_length=200, blank=True, default="", db_default="", help_text="Its aggregator's, who alone may see it."
    )
    address = models.TextField(blank=True, default="", db_default="", help_text="Postal, on several lines.")

    class Meta:
        indexes = [models.Index(fields=["program", "status"], name="request_status")]
        constraints = [
            models.CheckConstraint(
                condition=Q(status="draft") | Q(consent_date__isnull=False), name="no_review_without_consent"
            ),
            models.CheckConstraint(
                condition=Q(status="cleared", enrolment__isnull=False) | ~Q(status="cleared") & Q(enrolment=None),
                name="only_cleared_has_enrolment",
            ),
        ]

    def __str__(self) -> str:
        return self.facility

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        parties, shown = Enrolment.seen_by(actor), ~Q(status=cls.Status.DRAFT)
        return {role: rows if role == Role.AGGREGATOR else rows & shown for role, rows in parties.items()}

    def facts(self) -> dict[str, Any]:
        """What was asked for, under the names of the form and the sheet. It is logged, so it has no external id."""
        return {
            "facility": self.facility,
            "customer": self.customer,
            "zone": self.zone,
            "meters": self.meters,
            "esp": self.esp.name if self.esp else None,
            "from": self.first_date,
            "until": self.last_date,
            "consent_date": self.consent_date,
            "consent_by": self.consent_by,
            **({"address": self.address} if self.address else {}),
            **self.details,
        }


class Review(ProgramRecord):
    """One role's answer to a request's latest submission."""

    class Decision(models.TextChoices):
        WAITING = "waiting"
        CONFIRMED = "confirmed"
        SILENT = "silent", "Accepted by silence"
        HELD = "held"
        DISPUTED = "disputed"

    ACCEPTING = (Decision.CONFIRMED, Decision.SILENT)

    request = models.ForeignKey(EnrolmentRequest, models.CASCADE, related_name="reviews")
    role = models.CharField(max_length=20, choices=Role)
    decision = models.CharField(max_length=20, choices=Decision, default=Decision.WAITING)
    reason = models.TextField(blank=True)
    decided_at = models.DateTimeField(null=True)
    silence_at = models.DateTimeField(null=True, help_text="When silence becomes acceptance, if it does.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["request", "role"], name="one_review_a_role")]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(request__in=EnrolmentRequest.visible_to(actor)))
