"""Facilities, their dated enrolments, and meters."""

from datetime import date

from django.contrib.postgres.constraints import ExclusionConstraint
from django.contrib.postgres.fields import DateRangeField, RangeBoundary, RangeOperators
from django.db import models
from django.db.models import Exists, F, Func, OuterRef, Q, QuerySet

from registration.actors import Actor
from registration.models.customers import Customer
from registration.models.participants import Participant
from registration.models.programs import Program, Sponsor
from registration.models.scoping import ALL, ProgramRecord
from registration.roles import EVERYONE, Role

_PERIOD = Func(
    "first_date", "last_date", RangeBoundary(inclusive_upper=True), function="daterange", output_field=DateRangeField()
)


class Meter(models.Model):
    """Belongs to the sponsor, so that its readings outlive a move between programs."""

    sponsor = models.ForeignKey(Sponsor, models.PROTECT, related_name="meters")
    code = models.CharField(max_length=200, help_text="As meter files name it.")
    time_zone = models.CharField(max_length=64)

    unscoped = models.Manager["Meter"]()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["sponsor", "code"], name="meter_code")]

    def __str__(self) -> str:
        return self.code


class Facility(ProgramRecord):
    """The unit that is nominated, measured and paid. What is true of it for a period is in an enrolment."""

    name = models.CharField(max_length=200)
    address = models.TextField(blank=True, default="", db_default="", help_text="Postal, on several lines.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program", "name"], name="facility_name")]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return dict.fromkeys(EVERYONE, Q(pk__in=Enrolment.visible_to(actor).values("facility")))


class Enrolment(ProgramRecord):
    """A facility in one aggregator's hands, from its first day to its last, if it has one. Made by clearing."""

    class Status(models.TextChoices):
        CLEARED = "cleared"
        # Ended before its first day.
        WITHDRAWN = "withdrawn"

    facility = models.ForeignKey(Facility, models.PROTECT, related_name="enrolments")
    customer = models.CharField(max_length=200)
    aggregator = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    esp = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    zone = models.CharField(max_length=200)
    details = models.JSONField(default=dict, help_text="The rulebook's own fields.")
    status = models.CharField(max_length=20, choices=Status)
    first_date = models.DateField()
    last_date = models.DateField(null=True)
    ended_date = models.DateField(
        null=True, help_text="If its agreement was ended, the last day that a change may have."
    )
    customer_party = models.ForeignKey(
        Customer, models.PROTECT, related_name="enrolments", help_text="`customer` is the name that it enrolled under."
    )

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(last_date__gte=F("first_date")), name="enrolment_dates"),
            ExclusionConstraint(
                name="one_enrolment_at_a_time",
                expressions=[("facility", RangeOperators.EQUAL), (_PERIOD, RangeOperators.OVERLAPS)],
                condition=Q(status="cleared"),
            ),
        ]

    def __str__(self) -> str:
        return self.facility.name

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return cls.seen_through("", actor)

    @staticmethod
    def seen_through(path: str, actor: Actor) -> dict[str, Q]:
        """`seen_by` for a model whose rows are seen by whoever sees their enrolment. `path` is like `enrolment__`."""
        return {
            Role.AGGREGATOR: Q(**{f"{path}aggregator": actor.participant}),
            Role.IOU: Q(**{f"{path}zone__in": actor.zones}),
            Role.ESP: Q(**{f"{path}esp": actor.participant}),
            Role.ISO: ALL,
        }

    @classmethod
    def serves(cls, esp: str) -> Exists:
        """For rows with a `facility`: whether the ESP in their field `esp` has ever been named as serving it."""
        return Exists(cls.unscoped.filter(facility=OuterRef("facility"), esp=OuterRef(esp)))

    def is_seen_by(self, actor: Actor) -> bool:
        """Whether it is among `visible_to(actor)`, without asking the database."""
        if actor.role == Role.IOU:
            is_own = self.zone in actor.zones
        else:
            party = {Role.AGGREGATOR: self.aggregator_id, Role.ESP: self.esp_id}.get(Role(actor.role))
            is_own = actor.sees_every_facility or party == actor.party.pk
        return is_own and self.program_id == actor.program.pk

    @classmethod
    def in_force(cls, program: Program, first: date, last: date | None = None) -> QuerySet["Enrolment"]:
        """The cleared enrolments that cover a day, or any day of a span."""
        covering = cls.of(program).filter(Q(last_date=None) | Q(last_date__gte=first), first_date__lte=last or first)
        return covering.filter(status=cls.Status.CLEARED)

    @property
    def meter_codes(self) -> list[str]:
        return sorted(enrolled.meter.code for enrolled in self.enrolled_meters.all())

    def covers(self, day: date) -> bool:
        return self.first_date <= day <= (self.last_date or date.max)


class EnrolledMeter(ProgramRecord):
    """A meter that counts for a facility. It repeats the enrolment's dates so that a constraint can hold them.

    That holds within a program. Across programs, `enrol_cleared` checks under the meter's lock.
    """

    enrolment = models.ForeignKey(Enrolment, models.CASCADE, related_name="enrolled_meters")
    meter = models.ForeignKey(Meter, models.PROTECT, related_name="enrolled")
    first_date = models.DateField()
    last_date = models.DateField(null=True)

    class Meta:
        constraints = [
            ExclusionConstraint(
                name="a_meter_counts_once",
                expressions=[
                    ("meter", RangeOperators.EQUAL),
                    ("program", RangeOperators.EQUAL),
                    (_PERIOD, RangeOperators.OVERLAPS),
                ],
            )
        ]

    @classmethod
    def seen_by(cls, actor: Actor) -> dict[str, Q]:
        return Enrolment.seen_through("enrolment__", actor)
