"""Standing nominations, which only their aggregator sees."""

from datetime import date
from typing import Any, Literal

from django.db.models import Q
from pydantic import Field

from drp.api.operations import operation
from drp.api.paging import Filter, by_day, by_id, by_text
from drp.api.resources import Resource, visible
from drp.api.shapes import Instant, Named, Shape, at
from drp.common.validation import Fields, Name
from markets import models
from markets.standing import setting
from registration.actors import Actor
from registration.roles import Role


class StandingNomination(Shape):
    """An order that repeats each month or day. A change ends it and makes another. The feed does not follow it."""

    id: int
    action: str = Field(examples=["nominate-month"])
    facility: Named | None
    resource: str = Field(description="Blank for a facility's.")
    fields: dict[str, Any] = Field(description="The order's others.", examples=[{"mw": "1.2"}])
    business_days_only: bool
    set_at: Instant
    set_by: str
    ended_at: Instant | None
    ended_by: str = Field(description="Blank if it ended because its facility left.")
    warnings: list[str] = Field(
        description="That its quantity is outsized. Empty unless it is being set.", examples=[[]]
    )


STANDING = Resource(
    "standing-nominations",
    models.StandingNomination,
    StandingNomination,
    visible(models.StandingNomination, "facility"),
    by_id(facility="facility") | by_text("action") | {"in_force": Filter(bool, lambda on: Q(ended_at__isnull=on))},
    readers=[Role.AGGREGATOR],
)


class NewStandingNomination(Fields):
    action: Name
    fields: dict[str, Any] = Field(description="The order's, without its month or day.")
    business_days_only: bool = Field(False, description="For one that repeats each day.")


_EXAMPLE = {"action": "nominate-month", "fields": {"facility": "Bottling Plant", "mw": "1.200"}}


@operation("POST", "standing-nominations/", StandingNomination, readers=STANDING.readers, status=201, example=_EXAMPLE)
def set_standing_nomination(actor: Actor, body: NewStandingNomination) -> models.StandingNomination:
    """Let an order stand, in place of any for the same facility or resource. Those that are due are given at once."""
    return setting.set_standing(actor, body.action, body.fields, body.business_days_only)


@STANDING.change("POST", "stop/")
def stop_standing_nomination(actor: Actor, row: models.StandingNomination) -> None:
    """Stop a standing nomination. The orders that it has given stay."""
    setting.stop_standing(actor, row)


Outcome = Literal["given", "skipped", "refused"]


class Repetition(Shape):
    """What came of a standing nomination for one month or day."""

    id: int
    standing_nomination: int = at("standing_id")
    day: date = Field(description="The operating day, or the first of the month.")
    closes_at: Instant
    at: Instant
    outcome: Outcome
    order: int | None = Field(validation_alias="order_id")
    code: str = Field(description="The refusal's.")
    reason: str


Resource(
    "repetitions",
    models.Repetition,
    Repetition,
    visible(models.Repetition),
    by_day() | by_id(standing_nomination="standing") | {"outcome": Filter(Outcome, "outcome")},
    readers=[Role.AGGREGATOR],
)
