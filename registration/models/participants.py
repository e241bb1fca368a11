"""The parties of a program, and the users who act for them."""

from django.contrib.auth.models import AbstractUser
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.utils.crypto import salted_hmac

from drp.common.encryption import EncryptedTextField
from registration.actors import Actor
from registration.models.scoping import ProgramRecord
from registration.roles import EVERYONE, Level, Role


class User(AbstractUser):
    """A person, who may be a member of a participant in each of several programs.

    An email address may be on several accounts, so that no refusal tells anyone who else has one.
    """

    authenticator_secret = EncryptedTextField(blank=True, default="")
    authenticator_step = models.BigIntegerField(default=0, help_text="The 30-second step of the last code accepted.")
    recovery_codes = ArrayField(models.CharField(max_length=64), default=list, help_text="Hashes of the unused ones.")
    has_second_factor = models.BooleanField(default=False)
    # The provider, and its name for this person.
    openid_subject = models.TextField(null=True, unique=True)  # noqa: DJ001
    has_verified_email = models.BooleanField(default=False, help_text="It has used a link that went only by email.")
    reset_serial = models.IntegerField(default=0, help_text="Raising it ends the password reset links made so far.")
    founds_sponsors = models.BooleanField(default=False, help_text="May make further live sponsors.")

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        # Turning the second factor on ends the sessions that never gave it.
        signed = f"{self.password}{self.has_second_factor}"
        return salted_hmac("drp.session", signed, secret=secret, algorithm="sha256").hexdigest()


class Attempts(models.Model):
    """The recent tries at something that could be guessed or flooded."""

    key = models.CharField(max_length=64, primary_key=True)
    count = models.IntegerField(default=0)
    forget_at = models.DateTimeField(db_index=True)


class Participant(ProgramRecord):
    name = models.CharField(max_length=200)
    role = models.CharField(max_length=20, choices=Role)
    zones = ArrayField(models.CharField(max_length=200), default=list, blank=True, help_text="An IOU's.")
    email = models.EmailField(blank=True)
    details = models.JSONField(default=dict, blank=True, help_text="The rulebook's own fields.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program", "name"], name="participant_name")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(pk=actor.participant and actor.participant.pk))


class Membership(ProgramRecord):
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="memberships")
    level = models.CharField(max_length=20, choices=Level)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program", "user"], name="one_side_in_a_program")]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(participant=actor.participant))

    def actor(self, via: str) -> Actor:
        return Actor(self.program, self.participant, via, self.user, self.level)


class Invitation(ProgramRecord):
    """An unused link that makes whoever opens it a member. Only a hash of its token is kept."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="invitations")
    email = models.EmailField()
    level = models.CharField(max_length=20, choices=Level)
    token_hash = models.CharField(max_length=64, unique=True)
    invited_by = models.ForeignKey(User, models.CASCADE, null=True, related_name="+")
    expires_at = models.DateTimeField(help_text="By the wall clock.")
    was_mailed = models.BooleanField(default=False, help_text="Its link went to its address, and was shown to nobody.")

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(participant=actor.participant))
