"""A customer's word, from its page or the API, that a facility has a notice."""

from django.db import models
from django.db.models import Q

from notifications.models.notices import Notice
from registration.actors import Actor
from registration.models import Facility, ProgramRecord
from registration.roles import Role


class SiteAcknowledgement(ProgramRecord):
    """The notice's recipient still owes an answer of its own."""

    notice = models.ForeignKey(Notice, models.PROTECT, related_name="site_acknowledgements", db_index=False)
    facility = models.ForeignKey(Facility, models.PROTECT, related_name="+")
    given_at = models.DateTimeField()
    given_by = models.CharField(max_length=200)
    via = models.CharField(max_length=40)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["notice", "facility"], name="one_acknowledgement_a_site")]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.AGGREGATOR: Q(notice__recipient=actor.participant)}
