"""A program's controls, and the changes that wait for a second user."""

import hashlib
import json
from typing import Self

from django.db import models
from django.db.models import Q

from registration.models.participants import Participant, User
from registration.models.programs import Program
from registration.models.scoping import ProgramRecord


class Controls(ProgramRecord):
    """A program with no row has every control off."""

    adjustments_above_cents = models.BigIntegerField(null=True, help_text="Null if no adjustment needs approval.")
    approves_changes = models.BooleanField(default=False, help_text="Of prices, rules or tariff.")
    approves_issuing = models.BooleanField(default=False)
    may_touch_orders = models.BooleanField(default=False)
    refuses_outsized = models.BooleanField(default=False)
    is_undecided = models.BooleanField(default=False, help_text="A live program that began with one user.")
    # Whoever last took away its only other approver, and when it may weaken the controls alone.
    held_user = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+", db_index=False)
    held_until = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program"], name="one_controls_a_program")]

    @classmethod
    def current(cls, program: Program) -> Self:
        """Unsaved if the program has never chosen."""
        return cls.of(program).first() or cls(program=program)

    @property
    def approves_anything(self) -> bool:
        """Exceptions, and a weakening of the controls, then need approval too."""
        return self.adjustments_above_cents is not None or self.approves_changes or self.approves_issuing


class Approval(ProgramRecord):
    """A proposal, what it would do, and what became of it. Its times are the program's."""

    class Status(models.TextChoices):
        PENDING = "pending"
        APPROVED = "approved"
        DECLINED = "declined"
        WITHDRAWN = "withdrawn"

    kind = models.CharField(max_length=40)
    arguments = models.JSONField()
    digest = models.CharField(max_length=64, help_text="Of the kind and the arguments.")
    title = models.TextField()
    sentences = models.JSONField(default=list)
    amounts = models.JSONField(null=True, help_text="Null until a worker has settled the months that it moves.")

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_index=False)
    proposer = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    via = models.CharField(max_length=40)
    proposed_at = models.DateTimeField()

    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    decider = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    decided_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True, help_text="Why it was declined.")
    caution = models.TextField(blank=True, help_text="What ties the approver's account to the proposer's.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["program", "digest"], condition=Q(status="pending"), name="proposed_once"),
            models.CheckConstraint(
                condition=~Q(status="approved") | Q(decider__isnull=False) & ~Q(decider=models.F("proposer")),
                name="nobody_approves_their_own",
            ),
        ]

    def __str__(self) -> str:
        return self.title

    @property
    def version(self) -> str:
        """Of what it would do. An approval names the one that its user saw."""
        return hashlib.sha256(json.dumps([self.sentences, self.amounts]).encode()).hexdigest()[:12]
