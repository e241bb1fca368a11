"""What a participant is told."""

from django.db import models
from django.db.models import Q

from notifications.content import Content
from registration.actors import Actor
from registration.models import ALL, Participant, ProgramRecord
from registration.roles import EVERYONE, Role

# The kinds that the programs' rules call for, which a replay lists.
MARKET_KINDS = ("reservation", "curtailment", "award")


class Notice(ProgramRecord):
    recipient = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=30)
    key = models.CharField(max_length=200, help_text="Names the occasion, so that it is not announced twice.")
    due_at = models.DateTimeField()
    facts = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["recipient", "kind", "key"], name="one_notice_an_occasion")]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(recipient=actor.participant)) | {Role.ISO: ALL}

    @property
    def content(self) -> Content:
        return Content.model_validate(self.facts)
