"""In the log of deliveries, seconds matter."""

from datetime import datetime

from django import template
from django.utils import timezone

from drp.common.display import MISSING

register = template.Library()


@register.filter
def to_the_second(instant: datetime | None) -> str:
    if not instant:
        return MISSING
    local = timezone.localtime(instant)
    return f"{local.day} {local:%b %Y, %H:%M:%S %Z}"
