"""Entering the demo as any role with one click. Outside the demo these routes do not answer."""

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path
from django.views.decorators.http import require_POST

from drp.seasons.background_work import ClockMove
from drp.seasons.demo import demo_members
from drp.seasons.pages.demo_guide import current_step
from registration.access import public
from registration.accounts.impersonation import as_played
from registration.background.redirects import ask_and_follow
from registration.models import Membership, Program
from registration.pages.accounts.sign_in import sign_in

_GUARD = "It answers only in the demo, whose users are made up and which listens on loopback."


def _become(request: HttpRequest, username: str) -> Membership:
    members = demo_members() if settings.DEMO else []
    member = next((each for each in members if each.user.username == username and each.user.is_active), None)
    if member is None:
        raise Http404
    if request.user.pk != member.user_id:
        sign_in(request, member.user, "demo")
    return member


@public(_GUARD)
@require_POST
def enter(request: HttpRequest) -> HttpResponse:
    _become(request, request.POST.get("as", ""))
    return redirect("start")


@public(_GUARD)
@require_POST
def take_step(request: HttpRequest) -> HttpResponse:
    """Become the user of the guided path's next step, and go to its page or move the clock."""
    if not settings.DEMO:
        raise Http404
    program = get_object_or_404(Program.unscoped, slug=request.POST.get("program", "").replace("\0", ""))
    step = current_step(program)
    # A second click must not take the step after.
    if step is None or str(step.number) != request.POST.get("step"):
        return redirect("start")
    member = _become(request, step.username)
    if step.move_to:
        return ask_and_follow(request, as_played(request, member.actor("web")), ClockMove(to=step.move_to), step.url)
    return redirect(step.url)


urlpatterns = [path("demo/enter/", enter, name="demo-enter"), path("demo/step/", take_step, name="demo-step")]
