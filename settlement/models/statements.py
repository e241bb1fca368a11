"""Statements and their invoices."""

from datetime import date

import pgtrigger
from django.db import models
from django.db.models import Q

from registration.actors import Actor
from registration.models import ALL, Participant, ProgramRecord
from registration.roles import EVERYONE, Role
from settlement.models.ledger import Settlement, Status

# The statement that stands for its month: the one that no later version follows.
LATEST = Q(successor=None)


class Statement(ProgramRecord):
    """A participant's month: its own entries, and with their signs reversed those that it pays.

    A draft follows the current settlement. An issued statement never changes, and is followed by a new version.
    """

    settlement = models.ForeignKey(Settlement, models.PROTECT, related_name="statements")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    month = models.DateField()
    version = models.IntegerField(default=1)
    previous = models.OneToOneField("self", models.PROTECT, null=True, related_name="successor")
    status = models.CharField(max_length=20, choices=Status, default=Status.DRAFT)
    issued_at = models.DateTimeField(null=True)
    cents = models.BigIntegerField()
    passed_cents = models.BigIntegerField(null=True, help_text="Others' money that passes through it as their agent.")
    digest = models.CharField(max_length=64, help_text="Of its entries' amounts.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["participant", "month", "version"], name="one_statement_a_version"),
            models.CheckConstraint(
                condition=Q(status="draft", issued_at=None) | (~Q(status="draft") & Q(issued_at__isnull=False)),
                name="issued_at_an_instant",
            ),
        ]
        triggers = [
            pgtrigger.Protect(
                name="issued_is_fixed",
                operation=pgtrigger.Update | pgtrigger.Delete,
                condition=pgtrigger.Q(old__issued_at__isnull=False),
            )
        ]

    def __str__(self) -> str:
        return f"{self.participant_name}, {self.month:%B %Y}"

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(participant=actor.participant)) | {Role.ISO: ALL}

    @property
    def participant_name(self) -> str:
        """As it was when the statement was issued. For a list, select `participant` and `words`."""
        return self.words.participant_name if self.issued_at else self.participant.name

    @property
    def total_cents(self) -> int:
        return self.cents + (self.passed_cents or 0)

    @property
    def tone(self) -> str:
        return Status(self.status).tone


def invoice_name(number: int) -> str:
    return f"INV-{number:05}"


class Invoice(ProgramRecord):
    """What a final statement adds to earlier versions of its month, with any balance brought forward."""

    number = models.IntegerField()
    statement = models.OneToOneField(Statement, models.PROTECT, related_name="invoice")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    issued_date = models.DateField()
    due_date = models.DateField()
    invoiced_cents = models.BigIntegerField(help_text="What earlier versions of the month came to.")
    brought_from = models.OneToOneField("self", models.PROTECT, null=True, related_name="brought_to")
    cents = models.BigIntegerField(help_text="The balance. Positive is paid to the participant.")
    is_carried = models.BooleanField(help_text="A negative balance that goes onto the next invoice, unless it is paid.")
    paid_date = models.DateField(null=True)
    reference = models.CharField(max_length=200, blank=True, help_text="The payment's.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program", "number"], name="invoice_number")]
        triggers = [
            pgtrigger.Protect(name="invoices_stay", operation=pgtrigger.Delete),
            pgtrigger.ReadOnly(name="only_payment_changes", exclude=["paid_date", "reference"]),
        ]

    def __str__(self) -> str:
        return invoice_name(self.number)

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(participant=actor.participant)) | {Role.ISO: ALL}

    def status_on(self, today: date) -> str:
        """paid, carried-forward, nothing-due, overdue or due."""
        if self.paid_date:
            return "paid"
        if self.is_carried or not self.cents:
            return "carried-forward" if self.cents else "nothing-due"
        return "overdue" if self.due_date < today else "due"
