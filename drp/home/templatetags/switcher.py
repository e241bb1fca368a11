"""The header's way between the programs of a user who is in several."""

from typing import Any

from django import template

from registration.access import page_url
from registration.models import Membership

register = template.Library()


@register.inclusion_tag("home/switcher.html", takes_context=True)
def program_switcher(context: template.Context) -> dict[str, Any]:
    current = context["program"]
    others = Membership.unscoped.filter(user=context["user"].pk).exclude(program=current).select_related("program")
    return {
        "current": current,
        "others": [(each.program.name, page_url(each.program, "home")) for each in others.order_by("pk")],
    }
