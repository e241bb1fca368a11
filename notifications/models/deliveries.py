"""A notice on its way to one contact, and each attempt to hand it to a carrier."""

import secrets
from datetime import timedelta
from typing import Self

from django.db import models
from django.db.models import Q, QuerySet

from drp.common.masking import Masks
from notifications.models.contacts import Channel, Contact, shown_address
from notifications.models.notices import Notice, addressed_to, kept_from_iso, readable
from registration.actors import Actor
from registration.models import ProgramRecord

LATE_AFTER = timedelta(minutes=1)


def new_token() -> str:
    """96 bits in letters and digits, which survive a pager and a text's link detection."""
    return secrets.token_hex(12)


class Delivery(ProgramRecord):
    """With no `contact`, it goes to the participant's own email."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        SENDING = "sending"
        RETRYING = "retrying"
        SENT = "sent", "Handed off"
        DELIVERED = "delivered"
        FAILED = "failed"
        NOT_SET_UP = "not-set-up", "Channel not set up"
        WITHDRAWN = "withdrawn"
        SIMULATED = "simulated", "Sandbox: not sent"

    notice = models.ForeignKey(Notice, models.CASCADE, related_name="deliveries")
    contact = models.ForeignKey(Contact, models.PROTECT, null=True, related_name="deliveries")
    channel = models.CharField(max_length=10, choices=Channel)
    address = models.CharField(max_length=500)
    lane = models.CharField(max_length=300, help_text="Deliveries of one program in one lane share a carrier.")
    token = models.CharField(max_length=24, unique=True, default=new_token, help_text="In its link.")
    is_urgent = models.BooleanField()
    is_escalation = models.BooleanField()
    status = models.CharField(max_length=12, choices=Status)
    answer = models.CharField(max_length=300, blank=True, help_text="The carrier's latest.")
    due_at = models.DateTimeField()
    next_attempt_at = models.DateTimeField(null=True, help_text="While sending: when the sender is given up for dead.")
    attempt_count = models.SmallIntegerField(default=0)
    may_have_arrived = models.BooleanField(default=False, help_text="An attempt's outcome is unknown.")
    sent_at = models.DateTimeField(null=True)
    delivered_at = models.DateTimeField(null=True)
    acknowledged_at = models.DateTimeField(null=True)
    fault = models.CharField(max_length=300, blank=True, help_text="Of our own account or mailbox, if one stops it.")
    fault_at = models.DateTimeField(null=True)
    precedence = models.SmallIntegerField(default=0, help_text="Lowest first: desks by their order, then sites.")
    starts_at = models.DateTimeField(null=True, help_text="When its notice's reduction starts.")
    was_queued = models.BooleanField(default=False, help_text="It has had to wait for its carrier's pace.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["notice", "contact"], nulls_distinct=False, name="one_delivery_a_contact")
        ]
        indexes = [
            models.Index(fields=["next_attempt_at"], condition=Q(next_attempt_at__isnull=False), name="deliveries_due"),
            models.Index(
                fields=["program", "fault_at"], condition=Q(fault_at__isnull=False), name="deliveries_faulted"
            ),
        ]

    @classmethod
    def visible_to(cls, actor: Actor) -> QuerySet[Self]:
        return super().visible_to(actor).filter(readable(actor, "notice__"))

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return addressed_to(actor, "notice__")

    @classmethod
    def masks_for(cls, actor: Actor) -> Masks:
        # A carrier's answer often repeats the address.
        return kept_from_iso(actor, "notice__", "address", "lane", "answer", "fault")

    @property
    def name(self) -> str:
        """Its contact's, unless the address is masked."""
        return self.contact.name if self.contact and self.address else self.notice.recipient.name

    @property
    def shown_address(self) -> str:
        return self.address and shown_address(self.channel, self.address)

    @property
    def current_address(self) -> str:
        """Where it would go today. Blank if its contact was removed, or its participant has no email any more."""
        if self.contact:
            return "" if self.contact.removed_at else self.contact.address
        return self.notice.recipient.email

    @property
    def is_revoked(self) -> bool:
        """Whether whoever holds its message has stopped speaking for the recipient. A webhook that moves has not."""
        has_moved = self.channel != Channel.WEBHOOK and self.current_address.lower() != self.address.lower()
        return has_moved or not self.current_address

    @property
    def site_id(self) -> int | None:
        return self.contact.facility_id if self.contact else None

    @property
    def was_late(self) -> bool:
        return self.sent_at is not None and self.sent_at - self.due_at > LATE_AFTER


class DeliveryOutcome(models.TextChoices):
    UNKNOWN = "unknown", "Outcome unknown"
    SENT = "sent", "Handed off"
    DELIVERED = "delivered"
    PASSING = "passing", "Passing failure"
    PERMANENT = "permanent", "Permanent failure"


class Attempt(ProgramRecord):
    """Saved before the carrier is called, so a crash leaves it as unknown."""

    delivery = models.ForeignKey(Delivery, models.CASCADE, related_name="attempts")
    number = models.SmallIntegerField()
    started_at = models.DateTimeField()
    finished_at = models.DateTimeField(null=True)
    is_repeat = models.BooleanField(help_text="An earlier attempt may have arrived.")
    outcome = models.CharField(max_length=10, choices=DeliveryOutcome, default=DeliveryOutcome.UNKNOWN)
    answer = models.CharField(max_length=300, blank=True)
    sid = models.CharField(max_length=34, blank=True, help_text="Twilio's name for the text or call.")
    ask_at = models.DateTimeField(null=True, help_text="When to ask Twilio about it.")
    used_try = models.BooleanField(default=False, help_text="It failed, and may have troubled the recipient.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["delivery", "number"], name="attempt_number")]
        indexes = [
            models.Index(fields=["started_at"], name="attempts_by_time"),
            models.Index(fields=["ask_at"], condition=Q(ask_at__isnull=False), name="attempts_to_ask"),
        ]

    @classmethod
    def visible_to(cls, actor: Actor) -> QuerySet[Self]:
        return super().visible_to(actor).filter(readable(actor, "delivery__notice__"))

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return addressed_to(actor, "delivery__notice__")

    @classmethod
    def masks_for(cls, actor: Actor) -> Masks:
        return kept_from_iso(actor, "delivery__notice__", "answer", "sid")
