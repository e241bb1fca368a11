"""Batches of invoices for accounts payable."""

import pgtrigger
from django.db import models
from django.db.models import Q

from registration.models import ProgramRecord
from settlement.models.statements import Invoice

# The lines that their batch still holds.
HELD = Q(removed_at=None)


class BatchLayout(ProgramRecord):
    """The columns that the program's next batch has."""

    layout = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program"], name="one_batch_layout")]


class PaymentBatch(ProgramRecord):
    number = models.IntegerField()
    made_at = models.DateTimeField()
    username = models.CharField(max_length=150, blank=True)
    layout = models.JSONField(help_text="As it was when the batch was made.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program", "number"], name="batch_number")]
        triggers = [pgtrigger.Protect(name="batches_stay", operation=pgtrigger.Update | pgtrigger.Delete)]

    def __str__(self) -> str:
        return f"Batch {self.number}"


class BatchLine(ProgramRecord):
    """An invoice in a batch, with its payee as it then was. One that is taken out can go into a later batch."""

    batch = models.ForeignKey(PaymentBatch, models.PROTECT, related_name="lines")
    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="batch_lines")
    payee_name = models.CharField(max_length=200)
    vendor_number = models.CharField(max_length=40)
    removed_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["invoice"], condition=HELD, name="an_invoice_is_in_one_batch")]
        triggers = [
            pgtrigger.Protect(name="lines_stay", operation=pgtrigger.Delete),
            pgtrigger.ReadOnly(name="only_removal_changes", exclude=["removed_at"]),
        ]

    @property
    def status(self) -> str:
        return "removed" if self.removed_at else "paid" if self.invoice.paid_date else "sent"
