"""The bar that shows the program's time, and the controls that move a sandbox's."""

from datetime import datetime

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from drp.common.forms import refusals_on
from drp.common.pages import own_path, reporting
from drp.common.seen import Seen, check_seen
from drp.seasons.sandbox import MOVES, may_move_clock, move_clock
from markets.timeline import version_of
from registration.access import page, page_url
from registration.actors import Actor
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
    if request.method != "POST":
        form = MoveForm(initial={"to": program.now()})
    elif not may_move_clock(actor):
        raise PermissionDenied("Only the operator moves a sandbox's clock.")
    elif move := MOVES.get(request.POST.get("move", "")):
        to = move[1](program)
        with reporting(request, _arrival(program, to)):
            # "Next day" is from the time that the user saw.
            shown = clock_facts(program)
            check_seen(request, shown.facts, shown.field)
            move_clock(actor, to)
        return _back(request, program)
    elif (form := MoveForm(request.POST)).is_valid():
        with refusals_on(form):
            move_clock(actor, form.cleaned_data["to"])
            messages.success(request, _arrival(program, form.cleaned_data["to"]))
            return _back(request, program)
    return render(request, "seasons/sandbox_clock.html", {"form": form if may_move_clock(actor) else None})


def clock_facts(program: Program) -> Seen:
    return Seen({"The sandbox's time": program.calendar.describe(program.now())}, "seen-clock")


def _arrival(program: Program, to: datetime) -> str:
    return f"It is now {program.calendar.describe(to)}."


def _back(request: HttpRequest, program: Program) -> HttpResponse:
    return redirect(own_path(request.POST.get("next", ""), page_url(program, "home")))


program_pages = [
    path("clock/", sandbox_clock, name="sandbox-clock"),
    path("clock/time/", clock_time, name="clock-time"),
]
