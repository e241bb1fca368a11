"""The programs with which this one may share a meter."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from registration.access import page
from registration.actors import Actor
from registration.models import Pair
from registration.pages.confirming import ask_and_report
from registration.programs.pairs import allow_pair, as_operator_of, end_pair, other_programs, shared_meters
from registration.roles import OVERSEERS, Role


@page(OVERSEERS, writers=[Role.OPERATOR])
def pairs(request: HttpRequest, actor: Actor) -> HttpResponse:
    if request.method == "POST":
        return _change(request, actor)
    program = actor.program
    stored = {each.other_id: each for each in Pair.visible_to(actor)}
    rows = [
        (
            stored.get(other.pk) or Pair(status=Pair.Status.ENDED),
            other,
            shared_meters(program, other).values("meter").distinct().count() if other.pk in stored else 0,
        )
        for other in other_programs(program)
    ]
    return render(request, "registration/pairs.html", {"rows": rows})


def _change(request: HttpRequest, actor: Actor) -> HttpResponse:
    program, slug = actor.program, request.POST.get("allow") or request.POST.get("end")
    other = next((each for each in other_programs(program) if each.slug == slug), None)
    if other is None:
        messages.error(request, "Nothing was changed, because the sponsor has no such program.")
        return redirect(request.path)
    if request.POST.get("allow"):
        return ask_and_report(
            request,
            program,
            f"Allow a pair with {other}?",
            lambda: allow_pair(actor, other, as_operator_of(actor, other)),
            button="Allow the pair",
            done=f"This program has agreed to a pair with {other}.",
        )
    act = "End the pair" if other in Pair.allowed_with(program) else "Drop the offer of a pair"
    return ask_and_report(
        request,
        program,
        f"{act} with {other}?",
        lambda: end_pair(actor, other),
        button=act,
        done=f"This program is not paired with {other}.",
    )


program_pages = [path("program/pairs/", pairs, name="pairs")]
