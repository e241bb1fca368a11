"""A page's side: asking, and leading the browser to the progress page and on to what came of it."""

import time

from django.contrib import messages
from django.db import connection
from django.http import HttpRequest, HttpResponseRedirect

from drp.common.forms import with_rule
from drp.common.pages import is_id
from drp.common.refusals import Refusal
from registration.access import page_url
from registration.actors import Actor
from registration.background.asking import ask
from registration.background.results import read_result, refusal_of
from registration.background.work import Work, work_of
from registration.models import BackgroundRequest

# In a page's address, the request whose result it shows.
PARAMETER = "request"
# Work that takes less than this is answered with no progress page.
PAUSE_SECONDS = 1.0
_LOOK_EVERY_SECONDS = 0.025


def address_without(request: HttpRequest, *names: str) -> str:
    query = request.GET.copy()
    for name in names:
        query.pop(name, None)
    return f"{request.path}?{query.urlencode()}".removesuffix("?")


def ask_and_follow(
    request: HttpRequest, actor: Actor, work: Work, return_to: str, file: bytes | None = None
) -> HttpResponseRedirect:
    """For a file, a change, or work on an uploaded `file`. A refusal is a message on the page `return_to`."""
    try:
        return _follow(request, actor, ask(actor, work, return_to, file))
    except Refusal as refusal:
        messages.error(request, with_rule(refusal))
        return HttpResponseRedirect(return_to)


def result_or_redirect(request: HttpRequest, actor: Actor, work: Work) -> bytes | HttpResponseRedirect:
    """For part of a page: the result that the address names, or else the way to one. It raises the work's refusal."""
    named = request.GET.get(PARAMETER, "")
    same = BackgroundRequest.visible_to(actor).filter(kind=work.code, arguments=work.model_dump(mode="json"))
    asked = same.filter(pk=named).first() if is_id(named) else None
    if asked and asked.is_finished:
        return read_result(actor, asked)
    return _follow(request, actor, asked or ask(actor, work, address_without(request, PARAMETER)))


def named_result(request: HttpRequest, actor: Actor, kind: type[Work]) -> bytes | None:
    """The result that the address names, if it is of that kind. It raises the work's refusal."""
    named = request.GET.get(PARAMETER, "")
    asked = BackgroundRequest.visible_to(actor).filter(kind=kind.code, pk=named).first() if is_id(named) else None
    return read_result(actor, asked) if asked else None


def _follow(request: HttpRequest, actor: Actor, asked: BackgroundRequest) -> HttpResponseRedirect:
    # No worker can see the request before the caller's transaction ends.
    until = time.monotonic() + (0 if connection.in_atomic_block else PAUSE_SECONDS)
    while not asked.is_finished and time.monotonic() < until:
        time.sleep(_LOOK_EVERY_SECONDS)
        asked = BackgroundRequest.visible_to(actor).filter(pk=asked.pk).first() or asked
    if asked.status == asked.Status.DONE and work_of(asked).gives == "file":
        return HttpResponseRedirect(page_url(actor.program, "request-file", asked.pk))
    return onward(request, actor, asked) or HttpResponseRedirect(page_url(actor.program, "request", asked.pk))


def onward(request: HttpRequest, actor: Actor, asked: BackgroundRequest) -> HttpResponseRedirect | None:
    """Back to the page that asked, with what came of it. None if the request's own page has more to say."""
    gives, refusal = work_of(asked).gives, refusal_of(asked)
    if not asked.is_finished or (gives == "file" and not refusal):
        return None
    if gives == "page":
        return HttpResponseRedirect(f"{asked.return_to}{'&' if '?' in asked.return_to else '?'}{PARAMETER}={asked.pk}")
    # Said a second time, "It is now Tuesday" may no longer be true.
    if not BackgroundRequest.unscoped.filter(pk=asked.pk, is_reported=False).update(is_reported=True):
        return None
    try:
        messages.success(request, read_result(actor, asked).decode())
    except Refusal as refused:
        messages.error(request, with_rule(refused))
    return HttpResponseRedirect(asked.return_to)
