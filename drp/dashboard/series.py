"""ESPs' loads and temperatures: the list of each, and its upload."""

from collections.abc import Collection

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import URLPattern, path

from drp.common.exact import plain
from drp.common.forms import refusals_on
from drp.common.listing import Column, Listing
from drp.common.tables.archives import check_size
from drp.seasons.files.loads import LOADS
from drp.seasons.files.series import SeriesFile, Stored
from drp.seasons.files.weather import WEATHER
from markets.rulebook import keeps
from registration.access import Menu, page
from registration.actors import Actor
from registration.roles import EVERYONE, OVERSEERS, Role

MOST_WARNINGS = 10


class UploadForm(forms.Form):
    file = forms.FileField()

    def load(self, actor: Actor, series: SeriesFile, *, dry_run: bool) -> Stored:
        file = self.cleaned_data["file"]
        check_size(file.name, file.size)
        return series.import_file(actor, file.name, file.read(), dry_run=dry_run)


def _preview(actor: Actor, series: SeriesFile, form: UploadForm) -> dict[str, object]:
    if form.is_valid():
        with refusals_on(form):
            stored = form.load(actor, series, dry_run=True)
            return {"stored": stored, "warnings": stored.warnings[:MOST_WARNINGS]}
    return {"faults": [fault for faults in form.errors.values() for fault in faults]}


def _route(
    name: str, title: str, series: SeriesFile, readers: Collection[str], lead: str, columns: list[Column]
) -> URLPattern:
    @page(readers, writers=[Role.OPERATOR], menu=Menu(title, "Meter data", 35), offered=keeps(series.model))
    def listed(request: HttpRequest, actor: Actor) -> HttpResponseBase:
        form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
        form.fields["file"].help_text = (
            f"CSV or Excel, a row an hour, with the columns {', '.join(series.columns)}. A start with no offset is "
            f"{actor.program.time_zone} time. A figure that differs from the stored one corrects it."
        )
        if "preview" in request.POST:
            return render(request, "markets/series_preview.html", _preview(actor, series, form))
        if form.is_valid():
            with refusals_on(form):
                stored = form.load(actor, series, dry_run=False)
                messages.success(request, f"Rows read: {stored.rows:,}. New or corrected: {stored.stored:,}.")
                for warning in stored.warnings[:MOST_WARNINGS]:
                    messages.warning(request, warning)
                return redirect(request.path)
        names = [column.sort_field for column in columns if column.kind == "text"]
        rows = series.model.visible_to(actor).filter(is_current=True).order_by("-start_at", *names)
        shown = [Column("Hour starting", "start_at"), *columns, Column("Loaded", "arrived_at")]
        empty = f"No {series.what} yet. The operator uploads them."
        listing = Listing(request, name, rows.values("arrived_at", *series.columns.values()), shown, names, empty)
        may_upload = actor.role == Role.OPERATOR and actor.may_write
        return listing.respond("markets/series.html", {"title": title, "lead": lead, "form": may_upload and form})

    return path(f"{name}/", listed, name=name)


program_pages = [
    _route(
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
    _route(
        "temperatures",
        "Temperatures",
        WEATHER,
        EVERYONE,
        "Each weather station's hourly temperature, for the facilities that elect a weather adjustment.",
        [Column("Station", "station"), Column("°F", lambda row: plain(row["fahrenheit"]), "number", "fahrenheit")],
    ),
]
