"""Including a section of the customer's page."""

from collections.abc import Mapping
from typing import Any

from django import template

register = template.Library()


@register.simple_tag(takes_context=True)
def section(context: template.Context, name: str, values: Mapping[str, Any]) -> str:
    """As `include` does, with values whose names only the section knows."""
    assert context.template
    with context.push(dict(values)):
        return context.template.engine.get_template(name).render(context)
