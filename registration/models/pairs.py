"""Two of a sponsor's programs in which one meter may count at once."""

from datetime import date

from django.db import models
from django.db.models import F, Q, QuerySet

from registration.models.facilities import Meter
from registration.models.programs import Program
from registration.models.scoping import ProgramRecord


class Pair(ProgramRecord):
    """One program's side of a pair. The other has a row of its own, and both change under both programs' locks."""

    class Status(models.TextChoices):
        OFFERED = "offered", "Waits for the other operator"
        ASKED = "asked", "Waits for this operator"
        ALLOWED = "allowed", "Allowed"
        ENDED = "ended", "Not allowed"

    other = models.ForeignKey(Program, models.PROTECT, related_name="+")
    status = models.CharField(max_length=10, choices=Status)
    last_date = models.DateField(null=True, help_text="The last day on which it was allowed, if it is no longer.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["program", "other"], name="one_pair"),
            models.CheckConstraint(condition=~Q(program=F("other")), name="a_pair_is_of_two"),
        ]

    def __str__(self) -> str:
        return self.other.name

    @classmethod
    def allowed_with(cls, program: Program) -> list[Program]:
        """The programs with which it may share a meter now."""
        return [each.other for each in cls.of(program).filter(status=cls.Status.ALLOWED).select_related("other")]

    @classmethod
    def ever(cls, program: Program) -> QuerySet["Pair"]:
        """Those that are allowed, or once were."""
        return cls.of(program).filter(Q(status=cls.Status.ALLOWED) | Q(last_date__isnull=False))

    @classmethod
    def ever_with(cls, program: Program) -> dict[Program, date]:
        """Those with which it has ever been paired, each with the pair's last day. Ending one restates nothing."""
        rows = cls.ever(program).select_related("other").order_by("other")
        return {each.other: each.last_date or date.max for each in rows}


class OutsideEventDay(ProgramRecord):
    """A day on which a meter was called by a program that is not in this database, as a season folder gives it."""

    meter = models.ForeignKey(Meter, models.PROTECT, related_name="+")
    day = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["program", "day", "meter"], name="one_outside_event_day")]
