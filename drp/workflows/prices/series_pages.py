"""ESPs' loads and temperatures: the list of each, and its upload."""

from collections.abc import Collection
from typing import Any

from django import forms
from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import URLPattern, path

from drp.common.asking import agreement, ask_first
from drp.common.exact import plain
from drp.common.forms import refusals_on
from drp.common.listing import Column, Listing
from drp.common.refusals import Refusal
from drp.common.tables import limits
from drp.common.tables.archives import check_size, unpacks_past
from drp.workflows.background_work import TableLoading, TableReading
from drp.workflows.prices.esp_loads import LOADS
from drp.workflows.prices.series_files import SeriesFile
from drp.workflows.prices.table_files import MOST_WARNINGS, TableFile, TablePreview
from drp.workflows.prices.temperatures import WEATHER
from markets.rulebook import keeps
from metering.imports.stored_files import is_small
from metering.models import SeriesUpload
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.approvals.proposing import terms_button
from registration.background.redirects import ask_and_follow, result_or_redirect
from registration.locking import locked
from registration.roles import EVERYONE, OVERSEERS, Role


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
            with refusals_on(form):
                upload = kept_upload(actor, series, form.cleaned_data["file"])
                return redirect(page_url(actor.program, f"{name}-file", upload.pk))
        names = [column.sort_field for column in columns if column.kind == "text"]
        rows = series.model.visible_to(actor).filter(is_current=True).order_by("-start_at", *names)
        shown = [Column("Hour starting", "start_at"), *columns, Column("Loaded", "arrived_at")]
        empty = f"No {series.what} yet. The operator uploads them."
        listing = Listing(request, name, rows.values("arrived_at", *series.columns.values()), shown, names, empty)
        may_upload = actor.role == Role.OPERATOR and actor.may_move_money
        return listing.respond("markets/series.html", {"title": title, "lead": lead, "form": may_upload and form})

    @page(OVERSEERS, writers=[Role.OPERATOR], offered=keeps(series.model))
    def previewed(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
        upload = get_object_or_404(SeriesUpload.visible_to(actor), series=series.stem, pk=pk)
        return preview_upload(request, actor, series, upload, {"title": title, "back": page_url(actor.program, name)})

    return [path(f"{name}/", listed, name=name), path(f"{name}/files/<int:pk>/", previewed, name=f"{name}-file")]


def kept_upload(actor: Actor, series: TableFile[Any], file: UploadedFile) -> SeriesUpload:
    """A small file is read first, so that its faults show on the form. A large one is left to a worker."""
    name = file.name or "file"
    check_size(name, file.size or 0)
    if unpacks_past(limits.AT_ONCE_BYTES, data := file.read()):
        return series.keep_file(actor, name, data)
    return series.upload_file(actor, name, data)[0]


def preview_upload(
    request: HttpRequest, actor: Actor, series: TableFile[Any], upload: SeriesUpload, context: dict[str, Any]
) -> HttpResponseBase:
    load_again, button, back = "again" in request.GET, terms_button(actor, f"Load the {series.what}"), context["back"]
    try:
        if not is_small(upload.original):
            found = result_or_redirect(request, actor, TableReading(upload=upload.pk, load_again=load_again))
            if not isinstance(found, bytes):
                return found
            preview = TablePreview.model_validate_json(found)
        elif request.method == "POST":
            return _load(request, actor, series, upload, load_again=load_again, button=button) or redirect(back)
        else:
            preview = series.preview(actor, upload, load_again=load_again)
    except Refusal as refusal:  # A party that it names may have been renamed since.
        messages.error(request, refusal.message)
        return redirect(back)
    if request.method == "POST":
        question = ask_first(request, f"Load {upload.name}?", preview.effects, button=button)
        work = TableLoading(upload=upload.pk, load_again=load_again, effects=preview.effects)
        return question or ask_and_follow(request, actor, work, back)
    context |= {"upload": upload, "plan": preview, "effects": preview.effects, "agreed": agreement(preview.effects)}
    return render(request, "markets/series_file.html", context | {"load_again": load_again, "button": button})


def _load(
    request: HttpRequest, actor: Actor, series: TableFile[Any], upload: SeriesUpload, *, load_again: bool, button: str
) -> HttpResponseBase | None:
    """The question, if there is one to ask first."""
    table = series.read_upload(upload)
    with locked(actor.program):
        effects = series.plan_upload(upload, table, load_again=load_again).effect.sentences()
        if question := ask_first(request, f"Load {upload.name}?", effects, button=button):
            return question
        stored = series.load_upload(actor, upload, table, load_again=load_again)
    messages.success(request, " ".join(stored.effect.sentences(is_done=True)))
    for warning in stored.warnings[-MOST_WARNINGS:]:
        messages.warning(request, warning)
    return None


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
