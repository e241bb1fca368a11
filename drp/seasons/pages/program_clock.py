"""The bar that shows the program's time, and the controls that move a sandbox's."""

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from drp.common.forms import refusals_on, with_rule
from drp.common.pages import own_path
from drp.common.refusals import Refusal
from drp.common.seen import Seen, check_seen
from drp.seasons.background_work import ClockMove
from drp.seasons.sandbox import MOVES, check_move, may_move_clock
from markets.timeline import version_of
from registration.access import page, page_url
from registration.actors import Actor
from registration.background.redirects import ask_and_follow
from registration.models import Program
from registration.roles import EVERYONE


class MoveForm(forms.Form):
    to = forms.DateTimeField(
        label="Move the clock to",
        widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"),
        help_text="In the program's time zone. It cannot be moved back.",
    )


@page(EVERYONE)
def clock_time(request: HttpRequest, actor: Actor) -> HttpResponse:
    """The part of the bar that keeps itself up to date."""
    if request.GET.get("seen") == version_of(actor.program):
        return HttpResponse(status=204)
    return render(request, "seasons/clock_time.html")


# Whoever the operator is playing may move it too.
@page(EVERYONE, writers=EVERYONE, offered=lambda program: program.is_sandbox)
def sandbox_clock(request: HttpRequest, actor: Actor) -> HttpResponse:
    program = actor.program
    back = own_path(request.POST.get("next", ""), page_url(program, "home"))
    if request.method != "POST":
        form = MoveForm(initial={"to": program.now()})
    elif not may_move_clock(actor):
        raise PermissionDenied("Only the operator moves a sandbox's clock.")
    elif move := MOVES.get(request.POST.get("move", "")):
        try:
            # "Next day" is from the time that the user saw.
            shown = clock_facts(program)
            check_seen(request, shown.facts, shown.field)
        except Refusal as refusal:
            messages.error(request, with_rule(refusal))
            return redirect(back)
        return ask_and_follow(request, actor, ClockMove(to=move[1](program)), back)
    elif (form := MoveForm(request.POST)).is_valid():
        with refusals_on(form):
            check_move(actor, form.cleaned_data["to"])
            return ask_and_follow(request, actor, ClockMove(to=form.cleaned_data["to"]), back)
    return render(request, "seasons/sandbox_clock.html", {"form": form if may_move_clock(actor) else None})


def clock_facts(program: Program) -> Seen:
    return Seen({"The sandbox's time": program.calendar.describe(program.now())}, "seen-clock")


program_pages = [
    path("clock/", sandbox_clock, name="sandbox-clock"),
    path("clock/time/", clock_time, name="clock-time"),
]
