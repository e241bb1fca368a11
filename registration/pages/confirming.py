"""Making a change once its user has agreed to what it does."""

from collections.abc import Callable

from django.db import transaction
from django.http import HttpRequest, HttpResponse

from drp.common.asking import ask_first, is_agreed
from registration.effects import Effects
from registration.models import Program


def try_and_ask(
    request: HttpRequest, program: Program, title: str, act: Callable[[], Effects], *, button: str, back: str = ""
) -> HttpResponse | None:
    """Act, and keep the change if the user has agreed to its effects. Otherwise undo it, and give the page that asks.

    So a refusal comes before the question, and what is agreed to is what is done.
    """
    with transaction.atomic():
        sentences = act().sentences
        if is_agreed(request, sentences):
            return None
        transaction.set_rollback(True)
    program.refresh_from_db()
    program.forget_calendar()
    return ask_first(request, title, sentences, button=button, back=back)
