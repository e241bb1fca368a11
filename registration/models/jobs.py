"""When each clock job last did its work."""

from django.db import models


class JobRun(models.Model):
    name = models.CharField(max_length=60, unique=True)
    finished_at = models.DateTimeField(null=True, help_text="The end of its last run with no failure.")
    failed_at = models.DateTimeField(null=True)
