"""The draft of a program's next tariff."""

from django.db import models

from registration.models import ProgramRecord


class Draft(ProgramRecord):
    """Nothing in it is in force, and it may have mistakes. Publishing it deletes it."""

    text = models.TextField(blank=True)
    saved_at = models.DateTimeField(help_text="By the real clock.")
    saved_by = models.CharField(max_length=150, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program"], name="one_draft_a_program")]
