"""A program's sign-up page, who has applied there, and the accounts that are eligible."""

import re
from unicodedata import normalize

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from registration.actors import Actor
from registration.models import EnrolmentRequest, Participant, Program, ProgramRecord
from registration.roles import OVERSEERS, Role

REVIEWERS = (Role.OPERATOR, Role.IOU)
READERS = (*OVERSEERS, Role.IOU)


def account_key(account: str) -> str:
    """People type an account number with any spaces and dashes, and a spreadsheet drops its leading zeros."""
    return re.sub(r"[\W_]", "", normalize("NFKC", account).casefold()).lstrip("0")[:200]


class ConsentText(ProgramRecord):
    """One version, which never changes."""

    version = models.IntegerField()
    text = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program", "version"], name="one_consent_text_a_version")]


class SignUpPage(ProgramRecord):
    is_open = models.BooleanField(default=False)
    introduction = models.TextField(blank=True)
    consent = models.ForeignKey(ConsentText, models.PROTECT, null=True, related_name="+")
    aggregator = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", help_text="Null if each applicant is its own."
    )
    asked = ArrayField(models.TextField(), default=list, help_text="The rulebook's fields that applicants fill in.")
    most_a_day = models.IntegerField(default=500)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program"], name="one_sign_up_page")]

    @classmethod
    def current(cls, program: Program) -> "SignUpPage":
        """A closed one, not stored, until the operator sets it."""
        fields = program.rulebook.facility_fields.model_fields
        stored = cls.of(program).select_related("consent", "aggregator").first()
        page = stored or cls(asked=[name for name in fields if fields[name].is_required()])
        # A tariff's fields come and go with its versions.
        page.program, page.asked = program, [name for name in fields if name in page.asked]
        return page


class EligibleAccount(ProgramRecord):
    account = models.CharField(max_length=200)
    key = models.CharField(max_length=200)
    zone = models.CharField(max_length=200)
    meters = ArrayField(models.CharField(max_length=200))
    name = models.CharField(max_length=200, blank=True)
    address = models.CharField(max_length=200, blank=True)
    terms = models.JSONField(default=dict, help_text="Its ESP, and any of the rulebook's own fields.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program", "key", "zone"], name="one_account_a_zone")]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.IOU: Q(zone__in=actor.zones)}


class Application(ProgramRecord):
    """It exists only once its address is proved. It is checked against nothing until a reviewer opens it."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        # Its enrolment request is under way.
        ACCEPTED = "accepted"
        ENROLLED = "enrolled"
        REJECTED = "rejected"

    link_key = models.CharField(max_length=32, unique=True, help_text="Names the link by which it was made.")
    email = models.EmailField()
    name = models.CharField(max_length=200)
    address = models.CharField(max_length=200)
    account = models.CharField(max_length=200)
    key = models.CharField(max_length=200, db_index=True)
    mobile = models.CharField(max_length=20, blank=True)
    details = models.JSONField(default=dict, help_text="Its answers to the rulebook's own fields.")
    consent = models.ForeignKey(ConsentText, models.PROTECT, related_name="+")
    consent_by = models.CharField(max_length=200)
    applied_at = models.DateTimeField()

    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING)
    reason = models.TextField(blank=True, help_text="Why it was rejected. The applicant is never shown it.")
    request = models.OneToOneField(EnrolmentRequest, models.SET_NULL, null=True, related_name="application")
    is_owed_mail = models.BooleanField(default=False, help_text="It has ended, and the applicant is yet to be told.")
    mail_attempts = models.IntegerField(default=0)
    next_mail_at = models.DateTimeField(null=True, help_text="By the wall clock, after a mail that did not go.")

    class Meta:
        indexes = [models.Index(fields=["program", "status"], name="application_status")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        listed = Q(request=None, key__in=EligibleAccount.visible_to(actor).values("key"))
        return {Role.IOU: listed | Q(request__zone__in=actor.zones)}
