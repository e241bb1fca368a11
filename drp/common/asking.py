"""Confirmation pages: an action that cancels, replaces or moves money first lists its effects."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from drp.common.pages import AGREED_FIELD, sent_fields
from drp.common.seen import Seen, seen_in


def agreement(effects: Sequence[str], version: str = "") -> Seen:
    """For `{% seen %}` in a form that shows its own `effects`. `ask_first` then asks only if they have changed."""
    return Seen(dict.fromkeys(effects, "") | ({"": version} if version else {}), AGREED_FIELD)


def is_agreed(request: HttpRequest, effects: Sequence[str], version: str = "") -> bool:
    return agreement(effects, version).facts == (seen_in(request, AGREED_FIELD) or {})


def ask_first(
    request: HttpRequest,
    title: str,
    effects: Sequence[str],
    *,
    button: str,
    back: str = "",
    template: str = "common/question.html",
    details: Mapping[str, Any] | None = None,
    version: str = "",
) -> HttpResponse | None:
    """The confirmation page, or None if there are no `effects` or the user has confirmed these same ones.

    Call it under the lock that the change is made under. The page sends the form's fields again, but not its files.
    Another `template` extends the usual one, and may show `details`. Effects among its `warnings` stand out.
    Details that can change while the effects stay the same need a `version`.
    """
    if is_agreed(request, effects, version):
        return None
    agreed = seen_in(request, AGREED_FIELD)
    context = {
        "title": title,
        "effects": [(effect, agreed is not None and effect not in agreed) for effect in effects],
        "gone": [effect for effect in agreed or () if effect and effect not in effects],
        "has_moved": agreed is not None,
        "agreed": agreement(effects, version),
        "fields": sent_fields(request),
        "button": button,
        "back": back or request.get_full_path(),
    }
    return render(request, template, {**(details or {}), **context})
