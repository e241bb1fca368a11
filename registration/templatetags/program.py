"""Template tags for links within the viewer's program, available in every template."""

from typing import Any

from django import template

from registration import access

register = template.Library()


@register.simple_tag(takes_context=True)
def page_url(context: template.Context, name: str, *arguments: object, **query: Any) -> str:
    """`{% page_url "statement" statement.pk %}`; keywords become the query string."""
    return access.page_url(context["program"], name, *arguments, **query)
