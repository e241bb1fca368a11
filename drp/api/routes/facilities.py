"""Facilities, and their cleared enrolments."""

from datetime import date
from typing import Any, Literal

from django.db.models import Q, QuerySet
from pydantic import Field

from drp.api.paging import Filter, by_id, by_text
from drp.api.resources import Resource, visible, with_more
from drp.api.shapes import Named, Reason, Shape, Warnings, at
from drp.common.validation import Day
from registration import models
from registration.actors import Actor
from registration.enrolling import endings


class Facility(Shape):
    """The unit that is nominated, measured and paid. What is true of it for a period is in an enrolment."""

    id: int
    name: str = Field(examples=["Bottling Plant"])


FACILITIES = Resource("facilities", models.Facility, Facility, visible(models.Facility), by_text("name"))


class Enrolment(Shape):
    """A facility in one aggregator's hands for a period. Clearing an enrolment request makes one."""

    id: int
    facility: Named
    customer: str
    aggregator: Named
    esp: Named | None
    zone: str = Field(examples=["SCE1"])
    meters: list[str] = at("meter_codes")
    details: dict[str, Any] = Field(description="The rulebook's own fields.", examples=[{"block": "1-3"}])
    status: Literal["cleared", "withdrawn"]
    first_date: date
    last_date: date | None


def _enrolments(actor: Actor) -> QuerySet[models.Enrolment]:
    rows = models.Enrolment.visible_to(actor).select_related("facility", "aggregator", "esp")
    return rows.prefetch_related("enrolled_meters__meter")


def _in_force(day: date) -> Q:
    return Q(Q(last_date=None) | Q(last_date__gte=day), first_date__lte=day, status=models.Enrolment.Status.CLEARED)


ENROLMENTS = Resource(
    "enrolments",
    models.Enrolment,
    Enrolment,
    _enrolments,
    by_id(facility="facility", aggregator="aggregator")
    | by_text("zone", "customer", name="facility__name", meter="enrolled_meters__meter__code")
    | {"day": Filter(Day, _in_force, "Only those in force on this day.")},
)


class Ending(Reason):
    last_date: Day


class EndedEnrolment(Enrolment):
    warnings: Warnings


@ENROLMENTS.on_row(
    "POST", "end/", EndedEnrolment, example={"last_date": "2026-08-31", "reason": "The customer has moved."}
)
def end_enrolment(actor: Actor, row: models.Enrolment, body: Ending) -> Any:
    """End a facility's agreement with its aggregator after a day."""
    effects = endings.end_enrolment(actor, row, body.last_date, body.reason)
    return with_more(ENROLMENTS.shown(actor, row.pk), warnings=effects.warnings)
