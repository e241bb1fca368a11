"""Where readings come from, and the readings themselves."""

import pgtrigger
from django.db import models
from django.db.models import Q, QuerySet

from metering.models.files import StoredFile
from registration.actors import Actor
from registration.models import Meter, Participant, Program, ProgramRecord
from registration.roles import Role


class Source(ProgramRecord):
    """A meter file, or an operator's estimate or rejection. Its readings count while it is accepted."""

    class Kind(models.TextChoices):
        FILE = "file"
        ESTIMATE = "estimate"
        REJECTION = "rejection"

    class Status(models.TextChoices):
        READING = "reading", "Being read"
        QUESTION = "question", "Needs an answer"
        PREVIEW = "preview", "Ready to load"
        LOADING = "loading", "Loading"
        PENDING = "pending", "Awaits approval"
        ACCEPTED = "accepted", "Accepted"
        UNCHANGED = "unchanged", "Changed nothing"
        FAILED = "failed", "Refused"
        DECLINED = "declined", "Declined"
        WITHDRAWN = "withdrawn", "Withdrawn"

    WORKING = (Status.READING, Status.LOADING)
    WITHOUT_READINGS = (Status.QUESTION, Status.PREVIEW, Status.FAILED, Status.UNCHANGED)

    kind = models.CharField(max_length=20, choices=Kind, default=Kind.FILE)
    name = models.CharField(max_length=255)
    status = models.CharField(max_length=20, choices=Status)
    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    user = models.ForeignKey("registration.User", models.PROTECT, null=True, related_name="+")
    via = models.CharField(max_length=40)
    sender = models.CharField(max_length=200, blank=True, help_text="Who wrote the file, for remembered answers.")
    arrived_at = models.DateTimeField(help_text="Of two readings for one interval, the later to arrive counts.")
    original = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    answers = models.JSONField(default=dict, help_text="The reading options, as text.")
    load_again = models.BooleanField(default=False, help_text="Even if its contents were loaded before.")

    summary = models.JSONField(default=dict)
    first_rows = models.JSONField(default=list, db_default=[], help_text="Of each table, to mark a layout on.")
    member_digests = models.JSONField(default=list, help_text="Of each file in an archive, by which a repeat is known.")
    effect = models.JSONField(null=True, help_text="What its latest step did, or what loading it would do.")
    is_effect_agreed = models.BooleanField(default=False, help_text="It is loaded only if it still has that effect.")
    warnings = models.JSONField(default=list)
    problem = models.TextField(blank=True)
    asks = models.CharField(max_length=40, blank=True, help_text="The option that would answer the problem.")
    progress = models.SmallIntegerField(default=0, help_text="In percent.")
    attempts = models.SmallIntegerField(default=0)

    sequence = models.BigIntegerField(null=True, help_text="Orders the sources that arrive at one instant.")
    first_date = models.DateField(null=True)
    last_date = models.DateField(null=True)
    has_delivered = models.BooleanField(default=True, db_default=True, help_text="It stored readings of that channel.")
    has_received = models.BooleanField(default=False, db_default=False)
    reason = models.TextField(blank=True, help_text="Why the operator made this estimate or rejection.")
    decision = models.TextField(blank=True, help_text="Why the operator approved, declined or withdrew it.")
    is_reviewed = models.BooleanField(default=False, help_text="Held against events and earlier findings.")

    class Meta:
        indexes = [models.Index(fields=["program", "status"])]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.AGGREGATOR: Q(participant=actor.participant)}

    @classmethod
    def of_sponsor(cls, program: Program) -> QuerySet["Source"]:
        """Readings belong to the sponsor, whichever of its programs they came through."""
        return cls.unscoped.filter(program__sponsor_id=program.sponsor_id)

    @property
    def channels(self) -> list[bool]:
        """The values of `is_received` among its rows."""
        return [False] * self.has_delivered + [True] * self.has_received

    def actor(self) -> Actor:
        return Actor(self.program, self.participant, self.via, self.user)


class ReadingDay(models.Model):
    """What one source says of one meter's local day, on one channel."""

    source = models.ForeignKey(Source, models.PROTECT, related_name="+")
    meter = models.ForeignKey(Meter, models.PROTECT, related_name="+", db_index=False)
    day = models.DateField()
    start_at = models.DateTimeField()
    interval_minutes = models.SmallIntegerField()
    wh = models.BinaryField(help_text="A little-endian integer for each interval, of four or eight bytes.")
    quality = models.BinaryField(help_text="A byte for each interval: missing, actual, adjusted, estimated, rejected.")
    whole_hours = models.IntegerField(
        default=0, help_text="A bit for each hour that lacks nothing; one for rejections."
    )
    is_received = models.BooleanField(db_default=False, help_text="Energy sent to the grid, not delivered from it.")

    ALL_HOURS = 2**25 - 1
    HAS_REJECTIONS = 2**25

    unscoped = models.Manager["ReadingDay"]()

    class Meta:
        indexes = [
            models.Index(fields=["meter", "start_at"]),
            models.Index(fields=["meter", "start_at"], condition=Q(is_received=True), name="received_days"),
        ]
        triggers = [pgtrigger.Protect(name="readings_only_grow", operation=pgtrigger.Update | pgtrigger.Delete)]
