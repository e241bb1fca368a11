"""The parties of a program, and the users who act for them."""

from collections.abc import Iterable, Mapping
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from django.contrib.auth.models import AbstractUser
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Now
from django.utils.crypto import salted_hmac

from drp.common.hours import DAY
from registration.actors import Actor
from registration.models.periods import Period, period_on, redated, within
from registration.models.scoping import ProgramRecord
from registration.roles import EVERYONE, Level, Role

if TYPE_CHECKING:
    from registration.models.programs import Program


class User(AbstractUser):
    """A person, who may be a member of several participants, in one program or many.

    An email address may be on several accounts, so that no refusal tells anyone who else has one.
    """

    # Whether allauth holds an authenticator for it. Every page asks, and this costs no query.
    has_second_factor = models.BooleanField(default=False)
    has_verified_email = models.BooleanField(default=False, help_text="It has used a link that went only by email.")
    reset_serial = models.IntegerField(default=0, help_text="Raising it ends the password reset links made so far.")
    founds_sponsors = models.BooleanField(default=False, help_text="May make further live sponsors.")

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        # Turning the second factor on ends the sessions that never gave it.
        signed = f"{self.password}{self.has_second_factor}"
        return salted_hmac("drp.session", signed, secret=secret, algorithm="sha256").hexdigest()


class FormerUserName(models.Model):
    """The name that a user had up to an instant, under which the audit log shows what it did until then."""

    user = models.ForeignKey(User, models.CASCADE, related_name="former_names")
    name = models.CharField(max_length=150)
    until_at = models.DateTimeField(db_default=Now(), help_text="By the same clock as an entry's `recorded_at`.")

    def __str__(self) -> str:
        return self.name


class Attempts(models.Model):
    """The recent tries at something that could be guessed or flooded."""

    key = models.CharField(max_length=64, primary_key=True)
    count = models.IntegerField(default=0)
    forget_at = models.DateTimeField(db_index=True)


class Participant(ProgramRecord):
    """`zones` and `details` are the latest, which may be yet to come. Rules ask for those of a day."""

    name = models.CharField(max_length=200)
    role = models.CharField(max_length=20, choices=Role)
    zones = ArrayField(models.CharField(max_length=200), default=list, blank=True, help_text="An IOU's.")
    email = models.EmailField(blank=True)
    address = models.TextField(blank=True, default="", db_default="", help_text="Postal, on several lines.")
    vendor_number = models.CharField(max_length=40, blank=True, default="", db_default="")
    details = models.JSONField(default=dict, blank=True, help_text="The rulebook's own fields.")
    first_date = models.DateField(null=True, help_text="Null if it takes part from the program's start.")
    last_date = models.DateField(null=True)
    aggregator = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", db_index=False, help_text="A customer's."
    )
    is_direct = models.BooleanField(
        default=False, db_default=False, help_text="An aggregator that stands for one customer, who is paid directly."
    )

    class Meta:
        indexes = [
            models.Index(fields=["aggregator", "name"], name="customer_name"),
            models.Index(fields=["program", "role"], name="participant_role"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["program", "name"], condition=~Q(role="customer"), name="participant_name"),
            models.CheckConstraint(
                condition=Q(role="customer", aggregator__isnull=False) | ~Q(role="customer") & Q(aggregator=None),
                name="only_a_customer_has_an_aggregator",
            ),
            models.CheckConstraint(condition=Q(last_date__gte=F("first_date")), name="participant_dates"),
        ]

    def __str__(self) -> str:
        return self.name

    def refresh_from_db(self, *arguments: Any, **options: Any) -> None:
        self.__dict__.pop("periods", None)
        super().refresh_from_db(*arguments, **options)

    @classmethod
    def of(cls, program: "Program") -> QuerySet[Self]:
        """Without the customers, which may be 100,000. `Customer.of` has those."""
        return super().of(program).exclude(role=Role.CUSTOMER)

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(pk=actor.participant and actor.participant.pk))

    @cached_property
    def periods(self) -> list[Period]:
        """In order. For many participants, prefetch `earlier_terms`."""
        return self.periods_after(self.earlier_terms.all())

    def periods_after(self, earlier_terms: Iterable["EarlierTerms"]) -> list[Period]:
        first, periods = self.first_date or date.min, []
        for each in earlier_terms:
            periods.append(Period(first, each.last_date, each.zones, each.details))
            first = each.last_date + DAY
        return [*periods, Period(first, self.last_date or date.max, self.zones, self.details)]

    def takes_part_on(self, day: date) -> bool:
        return (self.first_date or date.min) <= day <= (self.last_date or date.max)

    def zones_on(self, day: date) -> list[str]:
        period = period_on(self.periods, day) if self.role == Role.IOU else None
        return period.zones if period else []

    def zones_from(self, day: date) -> list[str]:
        """Those that it holds on a day, or will after it."""
        periods = within(self.periods, day, date.max) if self.role == Role.IOU else []
        return list(dict.fromkeys(zone for each in periods for zone in each.zones))

    def details_on(self, day: date) -> Mapping[str, Any]:
        """A day outside its dates has the terms nearest to it."""
        return redated(self.periods, day, day)[0].details

    def name_on(self, day: date) -> str:
        """For many participants, prefetch `former_names`."""
        return next((each.name for each in self.former_names.all() if day <= each.last_date), self.name)


class EarlierTerms(ProgramRecord):
    """The zones and details that a participant has up to a day, since the row before or since it joined."""

    participant = models.ForeignKey(Participant, models.CASCADE, related_name="earlier_terms")
    last_date = models.DateField()
    zones = ArrayField(models.CharField(max_length=200))
    details = models.JSONField()

    class Meta:
        ordering = ["last_date"]
        constraints = [models.UniqueConstraint(fields=["participant", "last_date"], name="one_terms_a_day")]


class FormerName(ProgramRecord):
    """The name that a participant held up to a day. Names break ties when a cost is shared."""

    participant = models.ForeignKey(Participant, models.CASCADE, related_name="former_names")
    last_date = models.DateField()
    name = models.CharField(max_length=200)

    class Meta:
        ordering = ["last_date"]
        constraints = [models.UniqueConstraint(fields=["participant", "last_date"], name="one_name_a_day")]


class Membership(ProgramRecord):
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="memberships")
    level = models.CharField(max_length=20, choices=Level)
    money_permission = models.BooleanField(default=True, db_default=True)
    orders_permission = models.BooleanField(default=True, db_default=True)
    invited_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+", db_index=False)
    joined_at = models.DateTimeField(null=True, help_text="When it accepted its invitation, by the program's clock.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["participant", "user"], name="one_membership_a_party")]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(participant=actor.participant))

    def actor(self, via: str) -> Actor:
        permissions = self.money_permission, self.orders_permission
        return Actor(self.program, self.participant, via, self.user, self.level, *permissions)


class Invitation(ProgramRecord):
    """An unused link that makes whoever opens it a member. Only a hash of its token is kept."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="invitations")
    email = models.EmailField()
    level = models.CharField(max_length=20, choices=Level)
    money_permission = models.BooleanField(default=True, db_default=True)
    orders_permission = models.BooleanField(default=True, db_default=True)
    token_hash = models.CharField(max_length=64, unique=True)
    invited_by = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")
    expires_at = models.DateTimeField(help_text="By the wall clock.")
    was_mailed = models.BooleanField(default=False, help_text="Its link went to its address, and was shown to nobody.")
    inviter = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", help_text="The party for which `invited_by` acted."
    )

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(participant=actor.participant))
