"""A facility's word that it will not take part in what a notice calls for."""

from django.db import models
from django.db.models import Q

from drp.common.masking import Masks
from notifications.models.notices import Notice, kept_from_iso
from registration.actors import Actor
from registration.models import ALL, Facility, ProgramRecord
from registration.roles import Role


class NoticeOptOut(ProgramRecord):
    """An answer, on which no money rests. Opting in again removes it."""

    notice = models.ForeignKey(Notice, models.PROTECT, related_name="opt_outs", db_index=False)
    facility = models.ForeignKey(Facility, models.PROTECT, related_name="+")
    given_at = models.DateTimeField()
    given_by = models.CharField(max_length=200)
    via = models.CharField(max_length=40)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["notice", "facility"], name="one_opt_out_a_notice")]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.AGGREGATOR: Q(notice__recipient=actor.participant), Role.ISO: ALL}

    @classmethod
    def masks_for(cls, actor: Actor) -> Masks:
        return kept_from_iso(actor, "notice__", "given_by")
