"""ESPs' loads and temperatures: the list of each, and its upload."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import URLPattern, path

from drp.common.asking import agreement, ask_first
from drp.common.exact import plain
from drp.common.forms import refusals_on
from drp.common.listing import Column, Listing
from drp.common.refusals import Refusal
from drp.common.tables.archives import check_size
from drp.workflows.prices.esp_loads import LOADS
from drp.workflows.prices.series_files import SeriesFile
from drp.workflows.prices.table_files import TableFile
from drp.workflows.prices.temperatures import WEATHER
from markets.rulebook import keeps
from metering.models import SeriesUpload
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.locking import locked
from registration.roles import EVERYONE, OVERSEERS, Role

MOST_WARNINGS = 10


class UploadForm(forms.Form):
    file = forms.FileField()


def _routes(
    name: str, title: str, series: SeriesFile, readers: Collection[str], lead: str, columns: list[Column]
) -> list[URLPattern]:
    @page(readers, writers=[Role.OPERATOR], menu=Menu(title, "Meter data", 35), offered=keeps(series.model))
    def listed(request: HttpRequest, actor: Actor) -> HttpResponseBase:
        form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
        form.fields["file"].help_text = (
            f"CSV or Excel, a row an hour, with the columns {', '.join(series.columns)}. A start with no offset is "
            f"{actor.program.time_zone} time. A figure that differs from the stored one corrects it."
        )
        if form.is_valid():
            file = form.cleaned_data["file"]
            with refusals_on(form):
                check_size(file.name, file.size)
                upload, _ = series.upload_file(actor, file.name, file.read())
                return redirect(page_url(actor.program, f"{name}-file", upload.pk))
        names = [column.sort_field for column in columns if column.kind == "text"]
        rows = series.model.visible_to(actor).filter(is_current=True).order_by("-start_at", *names)
        shown = [Column("Hour starting", "start_at"), *columns, Column("Loaded", "arrived_at")]
        empty = f"No {series.what} yet. The operator uploads them."
        listing = Listing(request, name, rows.values("arrived_at", *series.columns.values()), shown, names, empty)
        may_upload = actor.role == Role.OPERATOR and actor.may_write
        return listing.respond("markets/series.html", {"title": title, "lead": lead, "form": may_upload and form})

    @page(OVERSEERS, writers=[Role.OPERATOR], offered=keeps(series.model))
    def previewed(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
        upload = get_object_or_404(SeriesUpload.visible_to(actor), series=series.stem, pk=pk)
        return preview_upload(request, actor, series, upload, {"title": title, "back": page_url(actor.program, name)})

    return [path(f"{name}/", listed, name=name), path(f"{name}/files/<int:pk>/", previewed, name=f"{name}-file")]


def preview_upload(
    request: HttpRequest, actor: Actor, series: TableFile[Any], upload: SeriesUpload, context: dict[str, Any]
) -> HttpResponseBase:
    try:
        hours = series.read_upload(upload)
    except Refusal as refusal:  # A party that it names may have been renamed since.
        messages.error(request, refusal.message)
        return redirect(context["back"])
    load_again, button = "again" in request.GET, f"Load the {series.what}"
    if request.method == "POST":
        with locked(actor.program):
            effects = series.plan_upload(upload, hours, load_again=load_again).effect.sentences()
            if question := ask_first(request, f"Load {upload.name}?", effects, button=button):
                return question
            stored = series.load_upload(actor, upload, hours, load_again=load_again)
        messages.success(request, " ".join(stored.effect.sentences(is_done=True)))
        for warning in stored.warnings[-MOST_WARNINGS:]:
            messages.warning(request, warning)
        return redirect(context["back"])
    if actor.role == Role.OPERATOR and actor.may_write:
        plan = series.plan_upload(upload, hours, load_again=load_again)
        effects = plan.effect.sentences()
        context |= {"plan": replace(plan, warnings=plan.warnings[-MOST_WARNINGS:]), "effects": effects}
        context |= {"agreed": agreement(effects), "load_again": load_again, "button": button}
    return render(request, "markets/series_file.html", context | {"upload": upload, "hours": hours})


program_pages = [
    *_routes(
        "esp-loads",
        "ESP loads",
        LOADS,
        [*OVERSEERS, Role.ISO, Role.ESP],
        "Each ESP's whole load, by zone and hour. A statement that lacks one stays a draft.",
        [
            Column("ESP", "participant__name"),
            Column("Zone", "zone"),
            Column("Day-ahead (MWh)", "day_ahead_mwh", "mw"),
            Column("Real-time (MWh)", "real_time_mwh", "mw"),
        ],
    ),
    *_routes(
        "temperatures",
        "Temperatures",
        WEATHER,
        EVERYONE,
        "Each weather station's hourly temperature, for the facilities that elect a weather adjustment.",
        [Column("Station", "station"), Column("°F", lambda row: plain(row["fahrenheit"]), "number", "fahrenheit")],
    ),
]
