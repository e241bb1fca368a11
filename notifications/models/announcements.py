"""What the operator has said to chosen roles or zones."""

from django.contrib.postgres.fields import ArrayField
from django.db import models

from registration.models import ProgramRecord


class Announcement(ProgramRecord):
    """Each recipient reads it as a notice of its own, which does not say who else was told."""

    subject = models.CharField(max_length=150)
    text = models.TextField()
    roles = ArrayField(models.CharField(max_length=20))
    zones = ArrayField(models.CharField(max_length=200), help_text="Empty for all.")
    sent_at = models.DateTimeField()
    sent_by = models.CharField(max_length=150, blank=True)

    def __str__(self) -> str:
        return self.subject

    @property
    def key(self) -> str:
        """Of its notices."""
        return f"announcement {self.pk}"
