"""Controllers' credentials, what they register and report, and the events that they are given."""

from datetime import datetime

from django.db import models
from django.db.models import Q
from django.db.models.functions import Right

from drp.common.credentials import Credential
from drp.common.encryption import EncryptedTextField
from notifications.models import Notice, Rehearsal
from registration.actors import Actor
from registration.models import Facility, Participant, ProgramRecord
from registration.roles import Role

# OpenADR's fingerprint is the end of a certificate's SHA-256 hash: this many hex digits.
SHORT_FINGERPRINT = 20


class Setpoint(models.TextChoices):
    """What 3.1's DISPATCH_SETPOINT_RELATIVE holds."""

    CHANGE = "change", "Standard: one facility's change, negative"
    TOTAL_REDUCTION = "total-reduction", "The summed reduction, positive"


class Client(ProgramRecord, Credential):
    """Credentials for all of an aggregator's facilities, or for one. They outlast the user who made them."""

    aggregator = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    facility = models.ForeignKey(Facility, models.PROTECT, null=True, related_name="+")
    client_id = models.CharField(max_length=40, unique=True)
    setpoint = models.CharField(max_length=20, choices=Setpoint, default=Setpoint.TOTAL_REDUCTION)
    fingerprint = models.CharField(max_length=64, blank=True, help_text="Of its certificate, in hex.")
    takes_rehearsals = models.BooleanField(
        default=False, db_default=False, help_text="It is given a rehearsal's event, marked as a test."
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(
                Right("fingerprint", SHORT_FINGERPRINT),
                condition=Q(revoked_at=None) & ~Q(fingerprint=""),
                name="one_client_a_certificate",
            )
        ]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.AGGREGATOR: Q(aggregator=actor.participant)}

    def actor(self) -> Actor:
        return Actor(self.program, self.aggregator, "openadr")


class Timestamped(ProgramRecord):
    created_at = models.DateTimeField()
    modified_at = models.DateTimeField()

    class Meta:
        abstract = True


class Ven(Timestamped):
    client = models.ForeignKey(Client, models.CASCADE, related_name="vens")
    name = models.CharField(max_length=128)
    attributes = models.JSONField(default=list)
    registration = models.CharField(max_length=40, blank=True, help_text="Its id, while it is registered by 2.0b.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["client", "name"], name="ven_name")]


class Resource(Timestamped):
    """A facility, or a device within one."""

    ven = models.ForeignKey(Ven, models.CASCADE, related_name="resources")
    name = models.CharField(max_length=128)
    facility = models.ForeignKey(Facility, models.PROTECT, null=True, related_name="+")
    attributes = models.JSONField(default=list)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["ven", "name"], name="resource_name")]


def spans_of(periods: list[list[str]]) -> list[tuple[datetime, datetime]]:
    return [(datetime.fromisoformat(start), datetime.fromisoformat(end)) for start, end in periods]


class Event(Timestamped):
    """An aggregator's curtailment, as its latest notice has it."""

    aggregator = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    occasion = models.CharField(max_length=200, help_text="What an amending notice has in common with the first.")
    part = models.CharField(max_length=100, blank=True, help_text="Sets apart facilities that have different hours.")
    notice = models.ForeignKey(Notice, models.PROTECT, related_name="+")
    periods = models.JSONField(help_text="The start and end of each unbroken stretch.")
    end_at = models.DateTimeField()
    is_cancelled = models.BooleanField(default=False)
    is_test = models.BooleanField(default=False, db_default=False, help_text="A rehearsal's.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["aggregator", "occasion", "part"], name="one_event")]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return Client.seen_by(actor)

    @property
    def spans(self) -> list[tuple[datetime, datetime]]:
        return spans_of(self.periods)


class Target(models.Model):
    event = models.ForeignKey(Event, models.CASCADE, related_name="targets", db_index=False)
    facility = models.ForeignKey(Facility, models.PROTECT, related_name="+")
    watts = models.BigIntegerField(null=True, help_text="The reduction, where the notice states one.")

    unscoped = models.Manager["Target"]()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["event", "facility"], name="one_target")]


class Fetch(models.Model):
    """The version of an event, named by its notice, that a client last read."""

    client = models.ForeignKey(Client, models.CASCADE, related_name="+", db_index=False)
    event = models.ForeignKey(Event, models.CASCADE, related_name="+")
    notice = models.ForeignKey(Notice, models.PROTECT, related_name="+")

    unscoped = models.Manager["Fetch"]()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["client", "event"], name="one_fetch")]


class RehearsedClient(ProgramRecord):
    """What a client did in a rehearsal that called any of its facilities."""

    rehearsal = models.ForeignKey(Rehearsal, models.CASCADE, related_name="+", db_index=False)
    client = models.ForeignKey(Client, models.CASCADE, related_name="+")
    takes_part = models.BooleanField(help_text="It had opted in, and so could be given the event.")
    fetched_at = models.DateTimeField(null=True)
    answered_at = models.DateTimeField(null=True)
    is_out = models.BooleanField(default=False, help_text="Its answer was an opt-out.")
    polled_at = models.DateTimeField(null=True, help_text="Its last request, as of the rehearsal's end.")
    fault = models.CharField(max_length=300, blank=True, help_text="Of its callback or its answer.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["rehearsal", "client"], name="one_client_a_rehearsal")]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.AGGREGATOR: Q(client__aggregator=actor.participant)}


class Report(Timestamped):
    client = models.ForeignKey(Client, models.CASCADE, related_name="+")
    event = models.ForeignKey(Event, models.CASCADE, related_name="+")
    document = models.JSONField(help_text="As the controller sent it.")


class Opt(ProgramRecord):
    """A device's latest word on an event, or its schedule for whatever events fall in some periods."""

    client = models.ForeignKey(Client, models.CASCADE, related_name="+")
    device = models.CharField(max_length=200)
    key = models.CharField(max_length=200, blank=True, help_text="2.0b's optID. Blank for an event's own answer.")
    event = models.ForeignKey(Event, models.CASCADE, null=True, related_name="+")
    periods = models.JSONField(default=list, help_text="A schedule's.")
    facility_ids = models.JSONField(null=True, help_text="Null for all that the client hears of.")
    is_out = models.BooleanField()


class Subscription(Timestamped):
    client = models.ForeignKey(Client, models.CASCADE, related_name="subscriptions")
    client_name = models.CharField(max_length=128)
    targets = models.JSONField(default=list)
    last_notice = models.BigIntegerField(default=0, help_text="The id up to which its aggregator's are followed.")
    told = models.JSONField(default=dict, help_text="By id: each event that had not ended, as it was last notified.")


class Callback(models.Model):
    subscription = models.ForeignKey(Subscription, models.CASCADE, related_name="callbacks")
    url = models.CharField(max_length=500)
    token = EncryptedTextField(blank=True)
    object_types = models.JSONField()
    operations = models.JSONField()
    fault = models.CharField(max_length=300, blank=True, help_text="Why its latest post failed.")

    unscoped = models.Manager["Callback"]()

    class Meta:
        ordering = ["pk"]


class Notification(ProgramRecord):
    """A post that a callback is owed. Its times are by the wall clock."""

    callback = models.ForeignKey(Callback, models.CASCADE, related_name="+", db_index=False)
    subject = models.CharField(max_length=40, help_text="Those about one object go in order.")
    document = models.JSONField()
    event = models.ForeignKey(Event, models.CASCADE, null=True, related_name="+", db_index=False)
    notice = models.ForeignKey(Notice, models.PROTECT, null=True, related_name="+", db_index=False)
    created_at = models.DateTimeField()
    next_attempt_at = models.DateTimeField(db_index=True)
    attempt_count = models.IntegerField(default=0)

    class Meta:
        indexes = [models.Index(fields=["callback", "subject"], name="notifications_in_order")]


class Distribution(models.Model):
    """An event as a 2.0b VEN has it. It is cancelled for a VEN whose facilities have left it."""

    ven = models.ForeignKey(Ven, models.CASCADE, related_name="distributions", db_index=False)
    event = models.ForeignKey(Event, models.CASCADE, related_name="+")
    notice = models.ForeignKey(Notice, models.PROTECT, related_name="+")
    modification_number = models.IntegerField(default=0)
    periods = models.JSONField()
    end_at = models.DateTimeField(help_text="The latest end that the VEN may believe in.")
    is_cancelled = models.BooleanField(default=False)
    is_answered = models.BooleanField(default=False)

    unscoped = models.Manager["Distribution"]()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["ven", "event"], name="one_distribution")]


class DataPoint(models.Model):
    """A series that a 2.0b VEN offered and is asked to report."""

    class Kind(models.TextChoices):
        POWER = "power"
        ENERGY = "energy"
        REGISTER = "register"

    ven = models.ForeignKey(Ven, models.CASCADE, related_name="data_points", db_index=False)
    specifier = models.CharField(max_length=200)
    name = models.CharField(max_length=200, help_text="Its rID.")
    resource = models.CharField(max_length=200)
    facility = models.ForeignKey(Facility, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=10, choices=Kind)
    exponent = models.SmallIntegerField(help_text="The power of ten that makes watts or watt-hours of a value.")
    period = models.DurationField(help_text="Between the samples asked for.")
    read_at = models.DateTimeField(null=True)
    reading = models.TextField(blank=True, help_text="A register's latest, in watt-hours.")

    unscoped = models.Manager["DataPoint"]()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["ven", "specifier", "name"], name="one_data_point")]
