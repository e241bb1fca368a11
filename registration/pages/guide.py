"""The steps from a new program to its first order, and playing its parties in a sandbox."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

from drp.common.pages import own_path, row_named
from drp.tariffs.differences import program_terms
from registration.access import page, page_url
from registration.accounts import impersonation
from registration.actors import Actor
from registration.models import Enrolment, EnrolmentRequest, Participant
from registration.roles import EVERYONE, Role


@page(EVERYONE)
def getting_started(request: HttpRequest, actor: Actor) -> HttpResponse:
    if not (actor.role == Role.OPERATOR or impersonation.may_play(actor)):
        return redirect(page_url(actor.program, "home"))
    program = actor.program
    present = set(Participant.of(program).values_list("role", flat=True))
    wanted = [Role.AGGREGATOR, *(Role(role) for role in program.rulebook.workflow.reviewers)]
    rules: Any = program.rules(program.today())
    tariff = rules.terms if program.rulebook.is_designed else None
    if tariff and tariff.file.called_by == [Role.ISO]:
        wanted.append(Role.ISO)
    parts = list(impersonation.playable(actor))
    context = {
        "roles": [(role, role in present) for role in wanted],
        "has_parties": present >= set(wanted),
        "terms": tariff,
        "callers": tariff and program_terms(tariff.file)["who calls events"],
        "parts": parts,
        "aggregator": next((part for part in parts if part.role == Role.AGGREGATOR), None),
        "has_request": EnrolmentRequest.of(program).exists(),
        "has_cleared": Enrolment.of(program).exists(),
    }
    return render(request, "registration/getting_started.html", context)


@page(EVERYONE, writers=EVERYONE)
@require_POST
def play(request: HttpRequest, actor: Actor) -> HttpResponse:
    chosen = request.POST.get("participant")
    participant = row_named(impersonation.playable(actor), chosen) if chosen else None
    impersonation.play(request, actor, participant)
    if impersonation.may_play(actor):
        messages.info(request, f"You are now playing {participant}." if participant else "You are the operator again.")
    return redirect(own_path(request.POST.get("next", ""), page_url(actor.program, "home")))


program_pages = [path("getting-started/", getting_started, name="getting-started"), path("play/", play, name="play")]
