"""The values behind a tariff's entries."""

from django.db import models
from django.db.models import Q

from drp.tariffs.grains import Grain
from markets.models import Event
from registration.actors import Actor
from registration.models import ALL, Enrolment, Facility, Participant, Program, ProgramRecord
from registration.roles import Role
from settlement.models.ledger import bare_key, fixed_once_issued
from settlement.models.parts import Part


class Working(ProgramRecord):
    """One row of a grain, with the value of each name and total that is worked out for it."""

    program = bare_key(Program)
    part = bare_key(Part)
    participant = bare_key(Participant)
    resource = models.TextField()
    zone = models.CharField(max_length=200)
    enrolment = bare_key(Enrolment, null=True)
    facility = bare_key(Facility, null=True)
    event = bare_key(Event, null=True)
    day = models.DateField(null=True)
    hour = models.SmallIntegerField(null=True)
    values = models.JSONField(help_text='Each is a number or a text, in quotes, or {"no_value": cause}.')

    class Meta:
        indexes = [models.Index(fields=["part", "facility"], name="workings_of_a_facility")]
        triggers = fixed_once_issued()

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return {Role.AGGREGATOR: Q(participant=actor.participant), Role.ISO: ALL}

    @property
    def grain(self) -> Grain:
        span = "hour" if self.hour else "event" if self.event_id else "month"
        return Grain(f"{'facility' if self.facility_id else 'resource'} {span}")
