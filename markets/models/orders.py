"""What happened in a program's markets: the parties' orders, and the clock's steps."""

import pgtrigger
from django.db import models
from django.db.models import Q

from registration.actors import Actor
from registration.models import ALL, Participant, ProgramRecord
from registration.roles import EVERYONE, Role


class Order(ProgramRecord):
    """An order that was taken. It stays on record when a later one replaces it."""

    given_at = models.DateTimeField()
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    username = models.CharField(max_length=150, blank=True)
    action = models.CharField(max_length=40)
    fields = models.JSONField(help_text="As a season folder writes them.")
    month = models.DateField(help_text="The month whose money it bears on.")
    summary = models.TextField()

    class Meta:
        indexes = [models.Index(fields=["program", "month", "id"], name="orders_of_a_month")]
        triggers = [pgtrigger.Protect(name="orders_only_grow", operation=pgtrigger.Update | pgtrigger.Delete)]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(participant=actor.participant)) | {Role.ISO: ALL}


class MarketStep(ProgramRecord):
    """A piece of market work that the clock has done, such as closing a market."""

    day = models.DateField(help_text="The operating day, or the first of the month, that it was for.")
    name = models.CharField(max_length=100)
    due_at = models.DateTimeField()
    done_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program", "day", "name"], name="a_step_is_done_once")]
        indexes = [models.Index(fields=["program", "due_at"], name="steps_by_time")]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.ISO: ALL}
