"""Controllers' credentials, what they register and report, and the events that they are given."""

from django.db import models
from django.db.models import Q

from drp.common.credentials import Credential
from notifications.models import Notice
from registration.actors import Actor
from registration.models import Facility, Participant, ProgramRecord
from registration.roles import Role


class Client(ProgramRecord, Credential):
    """Credentials for all of an aggregator's facilities, or for one. They outlast the user who made them."""

    aggregator = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    facility = models.ForeignKey(Facility, models.PROTECT, null=True, related_name="+")
    client_id = models.CharField(max_length=40, unique=True)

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


class Event(Timestamped):
    """An aggregator's curtailment, as its latest notice has it."""

    aggregator = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    occasion = models.CharField(max_length=200, help_text="What an amending notice has in common with the first.")
    part = models.CharField(max_length=100, blank=True, help_text="Sets apart facilities that have different hours.")
    notice = models.ForeignKey(Notice, models.PROTECT, related_name="+")
    periods = models.JSONField(help_text="The start and end of each unbroken stretch.")
    end_at = models.DateTimeField()
    is_cancelled = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["aggregator", "occasion", "part"], name="one_event")]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return Client.seen_by(actor)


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


class Report(Timestamped):
    client = models.ForeignKey(Client, models.CASCADE, related_name="+")
    event = models.ForeignKey(Event, models.CASCADE, related_name="+")
    document = models.JSONField(help_text="As the controller sent it.")
