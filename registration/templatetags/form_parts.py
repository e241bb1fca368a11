"""The hidden parts of a form, available in every template."""

from collections.abc import Mapping
from typing import Any

from django import template
from django.template.backends.utils import csrf_input
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from drp.common.pages import KEY_FIELD
from drp.common.seen import Seen, as_text
from registration.forms.keys import new_key

register = template.Library()
_HIDDEN = '<input type="hidden" name="{}" value="{}">'


@register.simple_tag(takes_context=True)
def form_key(context: template.RequestContext, carried: str = "") -> SafeString:
    """The CSRF token and a one-time key. A page that confirms another's form carries that form's key on."""
    request = context.request
    return csrf_input(request) + format_html(_HIDDEN, KEY_FIELD, carried or new_key(request).signed())


@register.simple_tag
def seen(facts: Seen | Mapping[Any, Any]) -> SafeString:
    shown = facts if isinstance(facts, Seen) else Seen(as_text(facts))
    return format_html(_HIDDEN, shown.field, shown.signed())


@register.simple_tag
def enter_does_nothing() -> SafeString:
    """Enter in a text box presses a form's first button, which must not be one that decides."""
    return mark_safe("<button disabled hidden>Choose a button</button>")
