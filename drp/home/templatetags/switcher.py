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
    programs = dict.fromkeys(each.program for each in others.order_by("pk"))
    return {"current": current, "others": [(each.name, page_url(each, "home")) for each in programs]}
