"""The kW to expect, for the markets' pages, which cannot import settlement."""

from collections.abc import Sequence

from django import template

from markets.rulebook import CallSize
from registration.actors import Actor
from settlement.analysis.impact.expected import expected_of

register = template.Library()


@register.inclusion_tag("settlement/expected.html")
def expected_kw(actor: Actor, sizes: Sequence[CallSize]) -> dict[str, object]:
    return {"expected": expected_of(actor, sizes) if sizes else None}
