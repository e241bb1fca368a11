"""The audit log, which is also the program's change feed."""

import pgtrigger
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Case, F, Func, Q, Value, When
from django.db.models.fields.json import KT
from django.db.models.functions import Now
from django.db.models.lookups import In

from drp.common.masking import Masks
from registration.actors import Actor
from registration.models.facilities import Facility
from registration.models.keys import FormerFacilityName
from registration.models.participants import Participant
from registration.models.scoping import ProgramRecord
from registration.roles import EVERYONE, Role


class AuditEntry(ProgramRecord):
    sequence = models.BigIntegerField()
    at = models.DateTimeField(help_text="By the program's clock.")
    recorded_at = models.DateTimeField(db_default=Now(), help_text="By the wall clock, in a sandbox too.")
    concerns = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", help_text="Another party that may read the entry."
    )
    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    username = models.CharField(max_length=150, blank=True)
    via = models.CharField(max_length=40)
    action = models.CharField(max_length=60)
    subject_type = models.CharField(max_length=60, help_text="A model's label, such as markets.order.")
    subject_id = models.BigIntegerField()
    before = models.JSONField(null=True, encoder=DjangoJSONEncoder)
    after = models.JSONField(null=True, encoder=DjangoJSONEncoder)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program", "sequence"], name="audit_sequence")]
        indexes = [models.Index(fields=["subject_type", "subject_id"], name="audit_subject")]
        triggers = [pgtrigger.Protect(name="audit_only_grows", operation=pgtrigger.Update | pgtrigger.Delete)]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(participant=actor.participant) | Q(concerns=actor.participant))

    @classmethod
    def masks_for(cls, actor: Actor) -> Masks:
        """An ESP's adjustment may be for a facility that it does not serve."""
        if actor.role != Role.ESP:
            return {}
        served, name = Facility.visible_to(actor), KT("after__facility")
        former = FormerFacilityName.unscoped.filter(facility__in=served)
        is_served = In(name, served.values("name")) | In(name, former.values("name"))
        unnamed = Func("after", Value("facility"), template="(%(expressions)s)", arg_joiner=" - ")
        cases = When(is_served, then=F("after")), When(action="post-adjustment", then=unnamed)
        return {"after": Case(*cases, default=F("after"), output_field=models.JSONField())}
