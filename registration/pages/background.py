"""A user's requests to the workers: how far each is, and what came of it."""

from datetime import timedelta

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils import timezone
from django_htmx.http import HttpResponseClientRefresh

from drp.common.forms import with_rule
from drp.common.listing import Column, Listing
from drp.common.refusals import Refusal
from registration.access import page, page_url
from registration.actors import Actor
from registration.background.asking import cancel
from registration.background.redirects import onward
from registration.background.results import KEPT, MOST_KEPT, download_result, refusal_of
from registration.background.running import MOST_WAIT_MINUTES, has_worker
from registration.background.work import work_of
from registration.models import BackgroundRequest
from registration.roles import ANY_ROLE

Status = BackgroundRequest.Status
# Longer than beat takes to ask again, so that a lost message alone is no cause for alarm.
OVERDUE = timedelta(seconds=15)
TONES: dict[str, str] = {Status.DONE: "good", Status.FAILED: "bad"}


@page(ANY_ROLE)
def requests(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    program = actor.program
    columns = [
        Column(
            "Request", lambda row: work_of(row).title(program), link=lambda row: page_url(program, "request", row.pk)
        ),
        Column("Asked", "asked_at"),
        Column("Status", lambda row: row.get_status_display(), tone=lambda row: TONES.get(row.status, "info")),
    ]
    rows = BackgroundRequest.visible_to(actor).order_by("-pk")
    listing = Listing(request, "requests", rows, columns, empty="You have asked for nothing lately.")
    lead = (
        "Reports, downloads and other slow work that you have asked for. Only you see them. "
        f"The latest {MOST_KEPT} are kept, for {KEPT // timedelta(hours=1)} hours."
    )
    return listing.respond("common/list_page.html", {"title": "Your requests", "lead": lead})


def _state(asked: BackgroundRequest) -> str:
    if asked.status == Status.WAITING and timezone.now() - asked.asked_at > OVERDUE:
        return "overdue"
    if asked.status == Status.RUNNING and not has_worker(asked):
        # Its worker may have let go just now, on finishing.
        is_running = BackgroundRequest.unscoped.filter(pk=asked.pk, status=Status.RUNNING).exists()
        return "abandoned" if is_running else asked.status
    return asked.status


@page(ANY_ROLE, writers=ANY_ROLE, personal=True)
def progress(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    is_poll, asked = "HX-Request" in request.headers, BackgroundRequest.visible_to(actor).filter(pk=pk).first()
    if is_poll and (asked is None or asked.is_finished):
        # A reload takes this page's place in the history, so Back does not lead here.
        return HttpResponseClientRefresh()
    if asked is None:
        raise Http404
    if request.method == "POST":
        return _cancel(request, actor, asked)
    if leaving := onward(request, actor, asked):
        return leaving
    state, work, refusal = _state(asked), work_of(asked), refusal_of(asked)
    mark = f"{state}-{asked.percent}"
    if is_poll and request.GET.get("seen") == mark:
        return HttpResponse(status=204)
    context = {
        "asked": asked,
        "title": work.title(actor.program),
        "gives": work.gives,
        "state": state,
        "mark": mark,
        "refusal": refusal and with_rule(refusal),
        "most_wait_minutes": MOST_WAIT_MINUTES,
    }
    return render(request, f"registration/request{'_progress' * is_poll}.html", context)


def _cancel(request: HttpRequest, actor: Actor, asked: BackgroundRequest) -> HttpResponseBase:
    try:
        cancel(actor, asked)
    except Refusal as refusal:
        messages.error(request, with_rule(refusal))
        return redirect(request.path)
    messages.success(request, "It is cancelled. Nothing was done.")
    # The page that asked for a part of itself would ask again.
    return redirect(page_url(actor.program, "requests") if work_of(asked).gives == "page" else asked.return_to)


@page(ANY_ROLE)
def file(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    asked = get_object_or_404(BackgroundRequest.visible_to(actor), pk=pk)
    if work_of(asked).gives != "file":
        raise Http404
    try:
        return download_result(actor, asked)
    except Refusal as refusal:
        messages.error(request, with_rule(refusal))
        return redirect(page_url(actor.program, "requests"))


program_pages = [
    path("requests/", requests, name="requests"),
    path("requests/<int:pk>/", progress, name="request"),
    path("requests/<int:pk>/file/", file, name="request-file"),
]
