"""Pairs of a sponsor's programs in which one meter may count at once."""

from datetime import date
from typing import Any

from pydantic import Field

from drp.api import tokens as api_tokens
from drp.api.models import Token
from drp.api.operations import operation
from drp.api.resources import Resource, visible, with_more
from drp.api.shapes import Shape, Warnings, at
from drp.common.refusals import Refusal
from drp.common.validation import Fields, Name
from registration import models
from registration.actors import Actor
from registration.programs import pairs
from registration.roles import OVERSEERS


class Pair(Shape):
    """This program's side of a pair with another of its sponsor's."""

    id: int
    other: str = at("other.slug", description="The other program's slug.", examples=["emergency-reserves"])
    name: str = at("other.name", examples=["Emergency Reserves"])
    status: models.Pair.Status = Field(description="`offered` waits for the other operator, and `asked` for this one.")
    last_date: date | None = Field(description="The last day on which it was allowed, if it is no longer.")


PAIRS = Resource("pairs", models.Pair, Pair, visible(models.Pair, "other"), readers=OVERSEERS)


class NewPair(Fields):
    other: Name = Field(description="The other program's slug.")


class AgreedPair(Pair):
    warnings: Warnings


@operation("POST", "pairs/", AgreedPair, status=201, readers=OVERSEERS, example={"other": "emergency-reserves"})
def allow_pair(actor: Actor, tokens: list[Token], body: NewPair) -> Any:
    """Agree to a pair, as the operator.

    It is allowed once both programs have agreed. A token that operates both agrees for both.
    """
    other = pairs.other_programs(actor.program).filter(slug=body.other).first()
    if other is None:
        raise Refusal("bad-field", f"The sponsor has no other program with the slug {body.other}.")
    there = next((api_tokens.actor_of(each) for each in tokens if each.membership.program_id == other.pk), None)
    effects = pairs.allow_pair(actor, other, there)
    return with_more(PAIRS.rows(actor).get(other=other), warnings=effects.warnings)


@PAIRS.change("POST", "end/")
def end_pair(actor: Actor, row: models.Pair) -> None:
    """End a pair, or drop an offer of one, as the operator.

    It is refused as `in-use` while a meter counts in both programs.
    """
    pairs.end_pair(actor, row.other)
