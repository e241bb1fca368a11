"""What the operator has done outside the usual course, and why."""

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from markets.models.orders import Order
from registration.actors import Actor
from registration.models import Facility, Participant, ProgramRecord
from registration.roles import EVERYONE


class ExceptionRecord(ProgramRecord):
    """An exception. It is never changed: a wrong one is put right by another."""

    class Kind(models.TextChoices):
        ENTER = "enter-order", "Order entered"
        VOID = "void-order", "Order voided"
        CORRECT = "correct-order", "Order corrected"
        EXTEND = "extend-deadline", "Deadline extended"
        CLOSE = "close-facility", "Closure back-dated"
        SUSPEND = "suspend-participant", "Participant suspended"
        REINSTATE = "reinstate-participant", "Participant reinstated"
        END = "end-participant", "Participant ended"

    kind = models.CharField(max_length=30, choices=Kind)
    made_at = models.DateTimeField()
    username = models.CharField(max_length=150, blank=True)
    approved_by = models.CharField(max_length=150, blank=True)
    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+", help_text="Null for all.")
    summary = models.TextField()
    reason = models.TextField()
    effects = models.JSONField(default=list, help_text="Sentences, which may tell of other parties.")

    order = models.OneToOneField(Order, models.PROTECT, null=True, related_name="undone_by")
    new_order = models.OneToOneField(Order, models.PROTECT, null=True, related_name="made_by")
    first_order_id = models.BigIntegerField(null=True, help_text="The order in whose place the new one stands.")
    facility = models.ForeignKey(Facility, models.PROTECT, null=True, related_name="+")
    market = models.CharField(max_length=60, blank=True)
    day = models.DateField(null=True, help_text="The market's day, or the facility's or the participant's last.")
    closes_at = models.DateTimeField(null=True)

    month = models.DateField(null=True, help_text="The first whose money it bears on, if it bears on any.")
    lapsed_ids = ArrayField(
        models.BigIntegerField(), default=list, help_text="With a month: all the orders that have lapsed so far."
    )
    trades = models.JSONField(
        default=list, help_text="Each trade whose MW it changed: day, hour, zone, source, sink, and the MW now due."
    )

    class Meta:
        indexes = [models.Index(fields=["program", "kind"], name="exceptions_of_a_kind")]
        triggers = [pgtrigger.Protect(name="exceptions_only_grow", operation=pgtrigger.Update | pgtrigger.Delete)]

    def __str__(self) -> str:
        return f"Exception {self.pk}"

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(participant=actor.participant) | Q(participant=None))
