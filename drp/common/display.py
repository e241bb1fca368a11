"""Template filters for figures, available in every template."""

import re
from datetime import date, datetime
from decimal import Decimal

from django import template
from django.utils import timezone
from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

from drp.common import units
from drp.common.hours import describe_hours
from drp.common.money import describe_money
from drp.common.notation import Notation

register = template.Library()
MISSING = "–"


@register.filter
def money(cents: int | None) -> str:
    return MISSING if cents is None else describe_money(cents).replace("-", "−")


@register.filter
def unbroken(sentence: str) -> SafeString:
    """Keeps each minus sign on the same line as its amount."""
    return mark_safe(re.sub(r"[-−]\$[\d,]+(?:\.\d+)?", r'<span class="nowrap">\g<0></span>', escape(sentence)))


@register.filter
def mw(value: Decimal | int | None) -> str:
    return MISSING if value is None else units.describe_mw(value)


@register.filter
def mwh(wh: int | None) -> str:
    """Watt-hours as MWh to three decimals."""
    return MISSING if wh is None else f"{units.mwh(wh):,.3f}"


@register.filter
def energy(wh: int | None, notation: Notation) -> str:
    """Watt-hours in a program's unit, which is not named."""
    return MISSING if wh is None else notation.describe_energy(wh)


@register.filter
def hour_name(hour: int, notation: Notation) -> str:
    return notation.hour(hour)


@register.filter
def when(instant: datetime | None) -> str:
    """An instant in the program's time zone, which a page makes the current one."""
    if not instant:
        return MISSING
    local = timezone.localtime(instant)
    return f"{local:%a} {local.day} {local:%b %Y, %H:%M %Z}"


@register.filter
def countdown(instant: datetime, now: datetime) -> str:
    """`2 h 5 min`, rounded down so that it never promises time that is not there."""
    hours, minutes = divmod(int((instant - now).total_seconds()) // 60, 60)
    days, hours = divmod(hours, 24)
    parts = [(days, "day" if days == 1 else "days"), (hours, "h")] if days else [(hours, "h"), (minutes, "min")]
    return " ".join(f"{number} {unit}" for number, unit in parts if number) or "under a minute"


register.filter("hours", describe_hours)


def full_day(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b %Y}"
