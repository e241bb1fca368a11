"""How the clock jobs stand, for the installation and for each program."""

from django.db import models

from registration.models.scoping import ProgramRecord


class JobRun(models.Model):
    """A job's round, in which a worker gives a task to each program that has work."""

    name = models.CharField(max_length=60, unique=True)
    finished_at = models.DateTimeField(null=True, help_text="The end of its last round with no failure.")
    failed_at = models.DateTimeField(null=True)


class JobState(ProgramRecord):
    """What came of a job's last run for one program. The times are by the wall clock."""

    name = models.CharField(max_length=60)
    version = models.CharField(max_length=200, blank=True, help_text="Of the inputs of its last good run.")
    idle_until = models.DateTimeField(null=True, help_text="It needs no task until then, unless its inputs change.")
    failing_since = models.DateTimeField(null=True)
    error = models.CharField(max_length=200, blank=True, help_text="The class of the last exception.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["name", "program"], name="one_state_a_job")]
