"""Where a participant is reached."""

from urllib.parse import urlsplit

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from drp.common.encryption import EncryptedTextField
from notifications.models.carriers import Gateway
from registration.actors import Actor
from registration.models import Customer, Facility, Membership, Participant, ProgramRecord
from registration.roles import EVERYONE

OPTED_OUT = "The number replied STOP, so Twilio blocks our texts to it (21610) until it sends START."


class Channel(models.TextChoices):
    EMAIL = "email"
    TEXT = "text"
    CALL = "call", "Phone call"
    PAGER = "pager"
    FAX = "fax"
    WEBHOOK = "webhook"


def shown_address(channel: str, address: str) -> str:
    """A webhook's path often holds a key, so lists and logs give only its server."""
    if channel != Channel.WEBHOOK:
        return address
    parts = urlsplit(address)
    return f"{parts.scheme}://{parts.netloc}/…"


class Contact(ProgramRecord):
    """With a `facility`, it is that site's own contact and hears of nothing else."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    facility = models.ForeignKey(Facility, models.CASCADE, null=True, related_name="+")
    member = models.ForeignKey(
        Membership, models.SET_NULL, null=True, related_name="+", help_text="The user with whom it is removed."
    )
    name = models.CharField(max_length=200)
    channel = models.CharField(max_length=10, choices=Channel)
    address = models.CharField(max_length=500)
    gateway = models.ForeignKey(Gateway, models.SET_NULL, null=True, related_name="contacts")
    secret = EncryptedTextField(blank=True, help_text="Signs a webhook.")
    kinds = ArrayField(models.CharField(max_length=30))
    topics = ArrayField(models.CharField(max_length=30), default=list, db_default=[], help_text="Of news.")
    rank = models.PositiveSmallIntegerField(default=1, help_text="A curtailment goes to the lowest rank first.")
    flagged_at = models.DateTimeField(null=True)
    flag = models.CharField(max_length=300, blank=True, help_text="Why a carrier refused it for good.")
    removed_at = models.DateTimeField(null=True, help_text="A removed contact stays for the log's sake.")
    customer = models.ForeignKey(
        Customer, models.PROTECT, null=True, related_name="+", help_text="Whose own site contact it is."
    )
    takes_rehearsals = models.BooleanField(
        default=False, db_default=False, help_text="A webhook that is posted a rehearsal as a marked curtailment."
    )

    def __str__(self) -> str:
        return self.name

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(participant=actor.participant))

    @property
    def shown_address(self) -> str:
        return shown_address(self.channel, self.address)

    @property
    def has_opted_out(self) -> bool:
        return self.flag == OPTED_OUT

    @property
    def label(self) -> str:
        return f"{self.name} ({self.get_channel_display().lower()}, {self.shown_address})"
