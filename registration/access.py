"""Every route states who may use it, with one of these decorators."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import Any, Literal

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.cache import add_never_cache_headers

from drp.common.forms import with_rule
from drp.common.refusals import Refusal
from registration.accounts.acting import ACTING_HEADER, memberships_in
from registration.accounts.impersonation import as_played
from registration.actors import Actor
from registration.approvals.proposing import WAITS, ApprovalNeeded
from registration.forms import resending
from registration.forms.keys import key_of
from registration.forms.once import View, once
from registration.locking import locked
from registration.models import Membership, Program

Group = Literal["", "Markets", "Notices", "Meter data", "Money", "Registration", "Settings"]


@dataclass(frozen=True)
class Menu:
    """A page's place in the side menu."""

    label: str
    group: Group
    rank: int = 50


@dataclass(frozen=True)
class Access:
    kind: Literal["public", "signed-in", "program", "token"]
    readers: Collection[str] = ()
    writers: Collection[str] = ()
    offered: Callable[[Program], bool] | None = None
    menu: Menu | None = None
    reason: str = ""
    only: Callable[[Actor], bool] | None = None

    def shows(self, actor: Actor) -> bool:
        is_offered = actor.role in self.readers and (self.offered is None or self.offered(actor.program))
        return is_offered and (self.only is None or self.only(actor))


def _stating(view: View, access: Access) -> View:
    view.access = access  # type: ignore[attr-defined]
    return view


def public(reason: str) -> Callable[[View], View]:
    """A route that needs no sign-in. `reason` says what guards it instead."""
    return lambda view: _stating(view, Access("public", reason=reason))


def _behind_sign_in(view: View) -> View:
    @wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        kept = None if request.user.is_authenticated else resending.keep(request)
        return kept or login_required(view)(request, **arguments)

    return guarded


def signed_in(view: View) -> View:
    """A route for any user, outside every program."""

    @wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        return once(request, lambda: view(request, **arguments))

    return _stating(_behind_sign_in(guarded), Access("signed-in"))


def _from_another_role(
    request: HttpRequest, actor: Actor, access: Access, others: Sequence[Membership]
) -> HttpResponse | None:
    """The answer to a tab that was opened in another role, or to a link that only another of the user's roles opens."""
    if request.headers.get(ACTING_HEADER, str(actor.party.pk)) != str(actor.party.pk):
        return HttpResponse(status=409)
    if others and request.method == "POST" and (key := key_of(request)) and not key.fits(request):
        return resending.for_someone_else(request)
    able = [] if access.shows(actor) else [each for each in others if access.shows(each.actor("web"))]
    return render(request, "registration/other_role.html", {"able": able}, status=404) if able else None


def _await_approval(request: HttpRequest, needed: ApprovalNeeded) -> HttpResponse:
    try:
        approval = needed.store()
    except Refusal as refusal:
        messages.error(request, with_rule(refusal))
        return redirect(page_url(needed.actor.program, "approvals"))
    messages.info(request, WAITS)
    return redirect(page_url(approval.program, "approval", approval.pk))


def page(
    readers: Collection[str],
    *,
    writers: Collection[str] = (),
    personal: bool = False,
    holds_lock: bool = False,
    menu: Menu | None = None,
    offered: Callable[[Program], bool] | None = None,
    only: Callable[[Actor], bool] | None = None,
) -> Callable[[View], View]:
    """A route within a program, whose view is called as `view(request, actor, ...)` in the program's time zone.

    It answers 404 to anyone but `readers`, and in a program where it is not `offered`. Only `writers` may post,
    and their read-only users only to a `personal` page, which changes nothing but the user's own things. Where a
    program's own rules name the roles, `only` narrows the readers.

    A form is acted on once. Where the page `holds_lock`, that is done under the program's lock, so that what it checks
    cannot move before it acts. Nothing slow belongs in such a page.
    """
    access = Access("program", readers, writers, offered, menu, only=only)

    def decorate(view: View) -> View:
        def respond(request: HttpRequest, actor: Actor, arguments: dict[str, Any]) -> HttpResponseBase:
            try:
                return show(request, actor, arguments)
            except ApprovalNeeded as needed:
                return _await_approval(request, needed)

        def show(request: HttpRequest, actor: Actor, arguments: dict[str, Any]) -> HttpResponseBase:
            if not (holds_lock and request.method == "POST"):
                return view(request, actor, **arguments)
            with locked(actor.program):
                actor.program.refresh_from_db()
                return view(request, actor, **arguments)

        @wraps(view)
        def guarded(request: HttpRequest, program: str, **arguments: Any) -> HttpResponseBase:
            held = memberships_in(request, program)
            if not held:
                raise Http404
            membership, *others = held
            if membership.program.sponsor.requires_second_factor and not membership.user.has_second_factor:
                return redirect("second-factor")
            actor = as_played(request, membership.actor("web"))
            request.actor = actor  # type: ignore[attr-defined]
            request.other_roles = others  # type: ignore[attr-defined]
            if refused := _from_another_role(request, actor, access, others):
                return refused
            if not access.shows(actor):
                raise Http404
            if request.method not in ("GET", "HEAD", "POST"):
                return HttpResponseNotAllowed(["GET", "HEAD", "POST"])
            if request.method == "POST" and not (actor.role in writers and (actor.may_write or personal)):
                raise PermissionDenied("Your role can read this page, but not change what is on it.")
            with timezone.override(actor.program.zone):
                response = once(request, lambda: respond(request, actor, arguments))
            add_never_cache_headers(response)
            return response

        return _stating(_behind_sign_in(guarded), access)

    return decorate


def page_url(program: Program, name: str, *arguments: object, **query: Any) -> str:
    return reverse(name, args=[program.slug, *arguments], query=query)


def public_url(name: str, *arguments: object) -> str:
    """A route's whole address, for a message or another system."""
    return settings.PUBLIC_URL + reverse(name, args=arguments)
