"""The words of issued statements, kept beside their frozen numbers so that a later name or formula changes none."""

import pgtrigger
from django.db import models

from registration.models import Facility, Program, ProgramRecord
from settlement.models.ledger import Settlement, Status, bare_key
from settlement.models.statements import Statement


def _fixed() -> pgtrigger.Protect:
    return pgtrigger.Protect(name="words_are_fixed", operation=pgtrigger.Update | pgtrigger.Delete)


class StatementWords(ProgramRecord):
    """The names and charges as they were when a statement, and its invoice, were issued."""

    statement = models.OneToOneField(Statement, models.PROTECT, related_name="words")
    participant_name = models.CharField(max_length=200)
    program_name = models.CharField(max_length=200)
    sponsor_name = models.CharField(max_length=200)
    operator = models.TextField(blank=True, help_text="Its name and email address.")
    charges = models.JSONField(help_text="The name, title, group and formula of each, in the statement's order.")
    participant_address = models.TextField(blank=True, default="", db_default="")
    sponsor_address = models.TextField(blank=True, default="", db_default="")
    purchase_order = models.CharField(max_length=40, blank=True, default="", db_default="")

    class Meta:
        triggers = [_fixed()]


class FacilityName(ProgramRecord):
    """A facility's name on all the statements that were issued from a settlement with one status."""

    program = bare_key(Program)
    settlement = bare_key(Settlement)
    status = models.CharField(max_length=20, choices=Status)
    facility = bare_key(Facility)
    name = models.CharField(max_length=200)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["settlement", "status", "facility"], name="one_name_an_issue")]
        triggers = [_fixed()]
