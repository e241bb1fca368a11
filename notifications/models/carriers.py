"""How a program's notices leave. The mail server is the installation's, and is in the settings."""

from django.db import models
from django.db.models import Q

from drp.common.encryption import EncryptedTextField
from registration.actors import Actor
from registration.models import ALL, Program, ProgramRecord
from registration.roles import EVERYONE


class NoticeSetup(ProgramRecord):
    answer_minutes = models.PositiveSmallIntegerField(default=5, help_text="The wait before each escalation.")
    twilio_account = models.CharField(max_length=34, blank=True)
    twilio_token = EncryptedTextField(blank=True)
    twilio_number = models.CharField(max_length=16, blank=True)
    calls_per_second = models.FloatField(default=1.0, help_text="Of the Twilio account.")
    calls_at_once = models.PositiveSmallIntegerField(null=True, help_text="Of the Twilio account. Null is no limit.")
    segments_per_second = models.FloatField(default=1.0, help_text="Of the Twilio number's texts.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program"], name="one_notice_setup")]

    @classmethod
    def current(cls, program: Program) -> "NoticeSetup":
        return cls.of(program).first() or cls(program=program)


class AccountTurn(models.Model):
    """When a paced carrier account may next be used. It is no tenant's, and a dispatcher locks it to take a turn."""

    account = models.CharField(max_length=80, primary_key=True)
    free_at = models.DateTimeField()
    checked_at = models.DateTimeField(help_text="When a dispatcher last looked at its queue.")

    def __str__(self) -> str:
        return self.account


class Gateway(ProgramRecord):
    """A service that turns an email into a page or a fax."""

    name = models.CharField(max_length=100)
    channel = models.CharField(max_length=10)
    pattern = models.CharField(max_length=200, help_text="An email address with {number} in it.")
    most_characters = models.PositiveSmallIntegerField(default=160, help_text="What one page can hold.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program", "name"], name="gateway_name")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, ALL)

    def address_of(self, number: str) -> str:
        return self.pattern.replace("{number}", number)
