"""What a participant is told."""

from datetime import datetime
from functools import cached_property
from typing import Self

from django.db import models
from django.db.models import Case, F, Q, QuerySet, Value, When
from pydantic import ValidationError

from drp.common.masking import Masks, blank_unless
from notifications.models.contacts import Contact
from notifications.models.rehearsals import Rehearsal
from notifications.notices.content import Content, News
from notifications.notices.kinds import TOPICS, Kind, Topic, label_of
from notifications.notices.periods import periods_of
from registration.actors import Actor
from registration.models import ALL, Participant, ProgramRecord
from registration.roles import EVERYONE, Role

# For queries. A notice that every facility has opted out of is not counted as acknowledged, whoever has read it.
ACKNOWLEDGED = Q(acknowledged_at__isnull=False, is_opted_out=False)
UNANSWERED = Q(acknowledged_at=None, opted_out_at=None)
# Alerts that give a person's name or address, by how their keys start, and what the ISO reads in their place.
_PERSONAL_ALERTS = {
    "opted out ": "A contact replied STOP, and gets no more texts.",
    "user ": "A user has joined.",
}


def kept_from_iso(actor: Actor, path: str, *fields: str) -> Masks:
    """The ISO sees every notice, but not who was reached for another party, or where. `path` is like `notice__`."""
    return blank_unless(Q(**{f"{path}recipient": actor.participant}), *fields) if actor.role == Role.ISO else {}


def readable(actor: Actor, path: str = "") -> Q:
    """What news takes from the rows that a role sees otherwise. `path` leads from them to their notice."""
    if actor.role == Role.ISO:
        return ~Q(**{f"{path}kind__in": TOPICS}) | Q(**{f"{path}recipient": actor.participant})
    # An aggregator's books are hidden from the operator, even one that plays the aggregator.
    return ~Q(**{f"{path}kind": Topic.CUSTOMER_STATEMENT}) if actor.sees_all or actor.is_playing else Q()


def addressed_to(actor: Actor, path: str = "") -> dict[str, Q]:
    """`seen_by` for notices and what hangs from them. An aggregator also has those that its customers get."""
    own = Q(**{f"{path}recipient": actor.participant})
    customers = Q(**{f"{path}kind": Topic.CUSTOMER_STATEMENT, f"{path}recipient__aggregator": actor.participant})
    return dict.fromkeys(EVERYONE, own) | {Role.AGGREGATOR: own | customers, Role.ISO: ALL}


class Notice(ProgramRecord):
    recipient = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=30)
    key = models.CharField(max_length=300, help_text="Identifies the notice, so that it is not issued twice.")
    occasion = models.CharField(max_length=300, help_text="What a notice has in common with those that amend it.")
    due_at = models.DateTimeField()
    facts = models.JSONField()
    summary = models.CharField(max_length=300, default="", help_text="For lists, which need not load the facts.")
    expires_at = models.DateTimeField(null=True, help_text="When retries and escalation stop.")
    only_contact = models.ForeignKey(Contact, models.SET_NULL, null=True, related_name="+", help_text="A test's.")
    next_step_at = models.DateTimeField(null=True, help_text="When it goes to the next rank of contacts.")
    rank = models.SmallIntegerField(default=0, help_text="The last rank that it went to.")
    escalated_at = models.DateTimeField(null=True, help_text="When the operator was told that nobody answered.")
    replaced_at = models.DateTimeField(null=True, help_text="When a later notice changed or cancelled its order.")
    acknowledged_at = models.DateTimeField(null=True)
    acknowledged_by = models.CharField(max_length=200, blank=True)
    acknowledged_via = models.CharField(max_length=40, blank=True)
    opted_out_at = models.DateTimeField(null=True, help_text="When an opt-out answered it.")
    opted_out_count = models.IntegerField(default=0, help_text="Of its facilities.")
    is_opted_out = models.BooleanField(default=False, help_text="For every facility.")
    wording = models.JSONField(null=True, help_text="The operator's own when it was issued, if there was any.")
    rehearsal = models.ForeignKey(
        Rehearsal, models.PROTECT, null=True, related_name="notices", help_text="Whose call it is."
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["recipient", "kind", "key"], name="one_notice_an_occasion")]
        indexes = [
            models.Index(
                fields=["program", "next_step_at"], condition=Q(next_step_at__isnull=False), name="notices_due"
            ),
            models.Index(fields=["program", "due_at"], name="notices_in_order"),
        ]

    def __str__(self) -> str:
        return f"{self.label} notice {self.pk}"

    @classmethod
    def visible_to(cls, actor: Actor) -> QuerySet[Self]:
        return super().visible_to(actor).filter(readable(actor))

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return addressed_to(actor)

    @property
    def is_news(self) -> bool:
        return self.kind in TOPICS

    @property
    def label(self) -> str:
        return label_of(self.kind)

    @classmethod
    def masks_for(cls, actor: Actor) -> Masks:
        if not (masks := kept_from_iso(actor, "", "acknowledged_by")):
            return {}
        alerts = Q(kind=Kind.ALERT) & ~Q(recipient=actor.participant)
        said = [(alerts & Q(key__startswith=start), words) for start, words in _PERSONAL_ALERTS.items()]
        summaries = (When(which, then=Value(words)) for which, words in said)
        facts = (When(which, then=Value({"remark": words}, models.JSONField())) for which, words in said)
        return {**masks, "summary": Case(*summaries, default=F("summary")), "facts": Case(*facts, default=F("facts"))}

    @cached_property
    def content(self) -> Content:
        return (News if self.is_news else Content).model_validate(self.facts)

    @property
    def is_readable(self) -> bool:
        try:
            return self.content is not None
        except ValidationError:
            return False

    @cached_property
    def starts_at(self) -> datetime | None:
        """When its reduction starts, if it tells of one."""
        periods = periods_of(self.content, self.program.zone) if self.is_readable else []
        return periods[0][0] if periods else None

    @cached_property
    def later_calls(self) -> list["Notice"]:
        """The recipient's standing notices of other events, issued while this one could still be sent."""
        later = Notice.unscoped.filter(recipient=self.recipient_id, kind=Kind.CURTAILMENT, pk__gt=self.pk)
        later = later.filter(replaced_at=None, due_at__lt=self.expires_at or self.due_at)
        return list(later.exclude(occasion=self.occasion).defer("facts"))

    @property
    def is_answered(self) -> bool:
        return bool(self.acknowledged_at or self.opted_out_at)

    @property
    def routed_as(self) -> str:
        """A rehearsal's call is a test that travels, escalates and is answered as a curtailment."""
        return Kind.CURTAILMENT if self.rehearsal_id else self.kind

    @property
    def wants_answer(self) -> bool:
        return self.kind in (Kind.CURTAILMENT, Kind.TEST)
