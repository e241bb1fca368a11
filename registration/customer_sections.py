"""How an app above registration adds to a customer's page. It gives `SECTIONS` in its `customer_page` module."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from registration.actors import Actor
from registration.extensions import app_modules
from registration.models import Customer


@dataclass(frozen=True)
class Section:
    """`context` is given the viewer: the customer itself, its aggregator, the operator or the sponsor.

    It answers None where that viewer gets no such section. The template is included with what it does answer.
    """

    template: str
    context: Callable[[Actor, Customer], Mapping[str, Any] | None]
    # Calls are at 10, past events at 40 and contacts at 70.
    rank: int = 50


def sections_for(actor: Actor, customer: Customer) -> list[tuple[str, Mapping[str, Any]]]:
    """Each one's template and context, in order."""
    sections = [section for module in app_modules("customer_page") for section in module.SECTIONS]
    filled = [(each.template, each.context(actor, customer)) for each in sorted(sections, key=lambda each: each.rank)]
    return [(template, context) for template, context in filled if context is not None]
