"""Making a change once its user has agreed to what it does."""

from collections.abc import Callable

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from drp.common.asking import ask_first, is_agreed
from drp.common.forms import with_rule
from drp.common.refusals import Refusal
from registration.approvals.proposing import ASK, WILL_WAIT, ApprovalNeeded, preview_of
from registration.effects import Effects
from registration.models import Program


def try_and_ask(
    request: HttpRequest, program: Program, title: str, act: Callable[[], Effects], *, button: str, back: str = ""
) -> HttpResponse | None:
    """Act, and keep the change if the user has agreed to its effects. Otherwise undo it, and give the page that asks.

    So a refusal comes before the question, and what is agreed to is what is done.
    """
    try:
        with transaction.atomic():
            sentences = act().sentences
            if is_agreed(request, sentences):
                return None
            transaction.set_rollback(True)
    except ApprovalNeeded as needed:
        with needed.proposal.prepared(needed.actor):
            sentences, button = [*preview_of(needed.actor, needed.proposal).sentences, WILL_WAIT], ASK
        if is_agreed(request, sentences):
            raise
    program.refresh_from_db()
    program.forget_calendar()
    return ask_first(request, title, sentences, button=button, back=back)


def ask_and_report(
    request: HttpRequest, program: Program, title: str, act: Callable[[], Effects], *, button: str, done: str
) -> HttpResponse:
    """`try_and_ask` for a button with no form to show a refusal. It leads back to the page, which says the outcome."""
    try:
        if question := try_and_ask(request, program, title, act, button=button):
            return question
        messages.success(request, done)
    except Refusal as refusal:
        messages.error(request, with_rule(refusal))
    return redirect(request.path)
