"""Places that files are collected from and posted to."""

from django.db import models
from django.db.models import Q

from drp.common.encryption import EncryptedTextField
from metering.models.files import StoredFile
from registration.actors import Actor
from registration.models import Participant, ProgramRecord
from registration.roles import Role


class Endpoint(ProgramRecord):
    """With an aggregator, where its daily files go. Without one, where an agent's files come from."""

    class Kind(models.TextChoices):
        FOLDER = "folder", "Folder"
        SFTP = "sftp", "SFTP"

    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=20, choices=Kind)
    aggregator = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    host = models.CharField(max_length=253, blank=True)
    port = models.PositiveIntegerField(default=22)
    username = models.CharField(max_length=200, blank=True)
    password = EncryptedTextField(blank=True)
    private_key = EncryptedTextField(blank=True)
    host_key = models.CharField(max_length=60, blank=True, help_text="The pinned key's SHA256 fingerprint.")
    path = models.CharField(max_length=500, blank=True)
    every_minutes = models.PositiveIntegerField(default=15)

    next_at = models.DateTimeField(null=True, help_text="By the wall clock, as are the other times here.")
    succeeded_at = models.DateTimeField(null=True)
    failures = models.IntegerField(default=0, help_text="Since the last success.")
    problem = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["program", "name"], name="endpoint_name"),
            models.UniqueConstraint(fields=["aggregator"], name="one_endpoint_for_an_aggregator"),
            models.CheckConstraint(
                condition=Q(kind="folder", aggregator=None) | (Q(kind="sftp") & ~Q(host_key="")), name="sftp_is_pinned"
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.AGGREGATOR: Q(aggregator=actor.participant)}


class Fetched(ProgramRecord):
    """A file that has been seen. The agent's copy is left alone, and comes again only if it changes."""

    endpoint = models.ForeignKey(Endpoint, models.CASCADE, related_name="+")
    name = models.TextField()
    size = models.BigIntegerField()
    is_collected = models.BooleanField(default=False)
    modified = models.BigIntegerField(help_text="Seconds since 1970, as the folder gives it.")


class DailyFile(ProgramRecord):
    """An aggregator's readings that changed since its previous file."""

    aggregator = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    day = models.DateField()
    content = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    readings = models.BigIntegerField()
    is_due = models.BooleanField(help_text="Whether it is still to be posted.")
    posted_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["aggregator", "day"], name="one_file_a_day")]

    def __str__(self) -> str:
        return f"readings-{self.day}.csv"

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.AGGREGATOR: Q(aggregator=actor.participant)}
