"""Tokens, and the answers that make a retried request harmless."""

from django.db import models
from django.db.models import Q
from django.utils import timezone

from drp.common.credentials import Credential
from drp.common.encryption import EncryptedTextField
from registration.actors import Actor
from registration.models import Membership, ProgramRecord
from registration.roles import ANY_ROLE


class Token(ProgramRecord, Credential):
    """A token's standing in one program, which ends with the membership. One for several programs has a row in each."""

    membership = models.ForeignKey(Membership, models.CASCADE, related_name="+")
    ending = models.CharField(max_length=4, help_text="Its last characters, by which its owner can tell it.")
    may_write = models.BooleanField()
    expires_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["digest", "program"], name="a_token_once_in_a_program")]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(ANY_ROLE, Q(membership__participant=actor.participant))

    @property
    def status(self) -> str:
        return "revoked" if self.revoked_at else "expired" if self.expires_at <= timezone.now() else "active"


class KeptAnswer(ProgramRecord):
    """What a request with an Idempotency-Key was answered."""

    membership = models.ForeignKey(Membership, models.CASCADE, related_name="+")
    key = models.CharField(max_length=255)
    fingerprint = models.CharField(max_length=64)
    body = EncryptedTextField(blank=True, help_text="It may hold a secret that was just made.")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["membership", "key"], name="one_answer_a_key")]
        indexes = [models.Index(fields=["program", "created_at"], name="answers_by_age")]
