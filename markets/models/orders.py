"""What happened in a program's markets: the parties' orders, and the clock's steps."""

from functools import cached_property
from typing import TYPE_CHECKING

import pgtrigger
from django.db import models
from django.db.models import Q

from registration.actors import Actor
from registration.models import ALL, Participant, ProgramRecord
from registration.roles import EVERYONE, Role

if TYPE_CHECKING:
    from markets.models.outsized import OutsizedQuantity
    from notifications.delivery.estimates import Reach


class Order(ProgramRecord):
    """An order that was taken. It stays on record when a later one replaces it."""

    given_at = models.DateTimeField()
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    username = models.CharField(max_length=150, blank=True)
    action = models.CharField(max_length=40)
    fields = models.JSONField(help_text="As a season folder writes them.")
    month = models.DateField(help_text="The month whose money it bears on.")
    summary = models.TextField()

    # How long its notices take to reach everyone. Known only while it is being given.
    reach: "Reach | None" = None
    # Likewise.
    outsized: "OutsizedQuantity | None" = None

    class Meta:
        indexes = [models.Index(fields=["program", "month", "id"], name="orders_of_a_month")]
        triggers = [pgtrigger.Protect(name="orders_only_grow", operation=pgtrigger.Update | pgtrigger.Delete)]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(participant=actor.participant)) | {Role.ISO: ALL}

    @cached_property
    def effects(self) -> list["OrderEffect"]:
        return list(self.stored_effects.all())

    @property
    def warnings(self) -> list[str]:
        return [effect.text for effect in self.effects if effect.is_warning]

    @property
    def reach_seconds(self) -> int | None:
        return self.reach.seconds if self.reach else None

    def note(self, text: str, *, is_warning: bool = False) -> None:
        """Record what the order cancels or replaces, in a sentence for its giver. Call it while taking the order."""
        self.effects.append(OrderEffect(program_id=self.program_id, order=self, text=text, is_warning=is_warning))

    def warn(self, text: str) -> None:
        """Record a warning that the order does more than it states, or affects nothing. Call it while taking it."""
        self.note(text, is_warning=True)


class OrderEffect(ProgramRecord):
    """A sentence on what an order did to what stood. It is read with its order."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="stored_effects")
    text = models.TextField()
    is_warning = models.BooleanField()

    class Meta:
        ordering = ["pk"]


class MarketStep(ProgramRecord):
    """A piece of market work that the clock has done, such as closing a market."""

    day = models.DateField(help_text="The operating day, or the first of the month, that it was for.")
    code = models.CharField(max_length=100)
    due_at = models.DateTimeField()
    done_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program", "day", "code"], name="a_step_is_done_once")]
        indexes = [models.Index(fields=["program", "due_at"], name="steps_by_time")]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.ISO: ALL}


class FailedStep(ProgramRecord):
    """Market work that raised an error. It is tried again until it is done."""

    day = models.DateField()
    code = models.CharField(max_length=100)
    name = models.TextField(help_text="The step in words, to show.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program", "day", "code"], name="one_failed_step")]
