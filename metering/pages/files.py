"""Uploading meter files, their previews, and the operator's decisions on them."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django_htmx.http import HttpResponseClientRefresh

from drp.common.forms import refusals_on
from drp.common.listing import Column, Listing
from metering import approvals, uploads
from metering.imports import LOADERS
from metering.models import Finding, Policy, Source
from metering.pages.charts import preview_chart
from metering.pages.forms import AnswersForm, ReasonForm, UploadForm
from metering.senders import own_senders
from metering.stored_files import download
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.roles import Role

Status = Source.Status
FILE_READERS = (Role.SPONSOR, *LOADERS)
TONES: dict[str, str] = {Status.ACCEPTED: "good", Status.FAILED: "bad", Status.DECLINED: "bad"}
TONES |= dict.fromkeys((Status.QUESTION, Status.PREVIEW, Status.PENDING), "warn") | dict.fromkeys(
    Source.WORKING, "info"
)
DECISIONS = {"approve": approvals.approve, "decline": approvals.decline, "withdraw": approvals.withdraw}


@page(FILE_READERS, writers=LOADERS, menu=Menu("Meter files", "Meter data", 20))
def meter_files(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        file = form.cleaned_data["file"]
        with refusals_on(form):
            source = uploads.upload_meter_file(actor, file.name, file.file, sender=form.cleaned_data["sender"])
            return redirect(page_url(actor.program, "meter-file", source.pk))
    columns = [
        Column("Source", "name", link=lambda row: page_url(actor.program, "meter-file", row.pk)),
        Column("Status", Source.get_status_display, sort="status", tone=lambda row: TONES.get(row.status, "")),
        Column("From", lambda row: row.participant.name if row.participant else row.sender, sort="participant__name"),
        Column("Arrived", "arrived_at"),
        Column("First day", "first_date"),
        Column("Last day", "last_date"),
        Column("Readings", lambda row: row.summary.get("readings"), "number"),
    ]
    rows = Source.visible_to(actor).select_related("participant").order_by("-pk")
    empty = "No meter files yet. Upload one to see what is in it."
    listing = Listing(request, "meter-files", rows, columns, ["name", "sender", "status"], empty)
    may_upload = actor.role in LOADERS and actor.may_write
    context = {"form": form if may_upload else None, "senders": own_senders(actor) if may_upload else ()}
    return listing.respond("metering/files.html", context)


@page(FILE_READERS, writers=LOADERS)
def meter_file(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    source = get_object_or_404(Source.visible_to(actor).select_related("participant", "original"), pk=pk)
    if request.headers.get("HX-Request"):
        is_working = source.status in Source.WORKING
        return (
            render(request, "metering/progress.html", {"source": source}) if is_working else HttpResponseClientRefresh()
        )
    action = request.POST.get("action")
    answers = AnswersForm(request.POST if action == "answer" else None, initial=source.answers)
    decision = ReasonForm(request.POST if action and action != "answer" else None)
    if source.asks in answers.fields:
        answers.ask_only(source.asks)
    form = answers if action == "answer" else decision
    if form.is_valid():
        with refusals_on(form):
            return _act(request, actor, source, str(action), form)
    may_continue = actor.may_write and uploads.may_continue(actor, source) and source.status in Source.WITHOUT_READINGS
    context = {
        "source": source,
        "problem": source.problem.removesuffix("."),
        "tone": TONES.get(source.status, ""),
        "answers": answers if may_continue and source.original else None,
        "decision": decision,
        "may_continue": may_continue,
        "may_decide": actor.role == Role.OPERATOR and actor.may_write,
        "will_wait": actor.role == Role.AGGREGATOR and Policy.in_force(actor.program).needs_approval,
        "open_findings": Finding.visible_to(actor).filter(source=source, status=Finding.Status.OPEN).count(),
    }
    return render(request, "metering/file.html", context | _summary(source))


def _act(
    request: HttpRequest, actor: Actor, source: Source, action: str, form: AnswersForm | ReasonForm
) -> HttpResponse:
    if isinstance(form, AnswersForm):
        uploads.answer(actor, source, form.answers(), remember=form.cleaned_data["remember"])
    elif action == "load":
        uploads.confirm(actor, source)
    elif action == "discard":
        uploads.discard(actor, source)
        messages.success(request, f"Discarded {source.name}.")
        return redirect(page_url(actor.program, "meter-files"))
    elif action in DECISIONS:
        DECISIONS[action](actor, source, form.cleaned_data["reason"])
    return redirect(request.path)


def _summary(source: Source) -> dict[str, Any]:
    summary = source.summary
    if not summary:
        return {}
    return {
        "summary": summary,
        "readings": f"{summary['readings']:,}",
        "total_kwh": f"{Decimal(summary['total_kwh']):,}",
        "first_start_at": datetime.fromisoformat(summary["first_start_utc"]),
        "last_end_at": datetime.fromisoformat(summary["last_end_utc"]),
        "more_meters": summary["meters"] - len(summary["meter_ids"]),
        "chart": preview_chart(summary["shape"], source.program.zone) if "shape" in summary else None,
    }


@page(FILE_READERS)
def original(_request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    source = get_object_or_404(Source.visible_to(actor), pk=pk)
    if not source.original:
        raise Http404
    return download(source.original, source.name)
