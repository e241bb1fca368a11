"""The ISO's prices: the list, and an upload with its preview and the mapping of locations to zones."""

from collections import defaultdict
from contextlib import nullcontext
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from drp.common.asking import agreement, ask_first
from drp.common.forms import refusals_on
from drp.common.listing import Column, Listing
from drp.common.refusals import Refusal
from drp.common.seen import editing
from drp.common.tables import limits
from drp.common.tables.archives import unpacks_past
from drp.workflows.background_work import PriceReading, ReadPrices
from drp.workflows.prices import price_files
from markets.models import Price
from markets.prices.iso_prices import price_zones
from markets.rulebook import market_rules
from metering.formats import PriceFile
from metering.imports.stored_files import download, is_small
from metering.models import PriceLocation, PriceUpload
from metering.readings.effects import Effect
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.approvals.proposing import terms_button
from registration.background.redirects import result_or_redirect
from registration.locking import locked
from registration.models import Program
from registration.roles import EVERYONE, OVERSEERS, Role

MOST_SERIES_SHOWN = 30
MOST_UPLOADS_SHOWN = 10
CENT = Decimal("0.01")
LOAD = "Load the prices"


class PriceFileForm(forms.Form):
    file = forms.FileField(
        help_text="As the ISO publishes it, as gridstatus writes it, or a table of location, market, start and price."
    )


class MappingForm(forms.Form):
    """A choice of the file's locations for each zone."""

    def __init__(self, data: Any, zones: list[str], locations: list[str], mapped: dict[str, str]) -> None:
        super().__init__(data)
        self.zones = {f"zone_{index}": zone for index, zone in enumerate(zones)}
        choices = [("", "Not in this file"), *((location, location) for location in locations)]
        for name, zone in self.zones.items():
            self.fields[name] = forms.ChoiceField(label=zone, choices=choices, required=False, initial=mapped.get(zone))

    def changes(self) -> dict[str, str]:
        """A zone that this file does not price keeps the location that other files give it."""
        return {self.zones[name]: self.cleaned_data[name] for name in self.changed_data}


def _uses_prices(program: Program) -> bool:
    return market_rules(program).uses(program, "prices")


@page(EVERYONE, writers=[Role.OPERATOR], menu=Menu("Prices", "Meter data", 30), offered=_uses_prices)
def prices(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    form = PriceFileForm(request.POST, request.FILES) if request.method == "POST" else PriceFileForm()
    if form.is_valid():
        with refusals_on(form):
            name, data = form.cleaned_data["file"].name, form.cleaned_data["file"].file
            if unpacks_past(limits.AT_ONCE_BYTES, data):
                upload = price_files.keep_price_file(actor, name, data)
            else:
                upload, _ = price_files.upload_price_file(actor, name, data)
            return redirect(page_url(actor.program, "price-file", upload.pk))
    columns = [
        Column("Hour starting", "start_at"),
        Column("Zone", "location"),
        Column("Market", "market"),
        Column("Price ($/MWh)", _shown_price, "number", sort="price"),
        Column("Loaded", "arrived_at"),
    ]
    rows = Price.visible_to(actor).filter(is_current=True).order_by("-start_at", "location", "market")
    listing = Listing(
        request, "prices", rows, columns, ["location", "market"], "No prices yet. The operator uploads them."
    )
    context = {
        "form": form if actor.role == Role.OPERATOR and actor.may_move_money else None,
        "uploads": PriceUpload.visible_to(actor).order_by("-pk")[:MOST_UPLOADS_SHOWN],
        "locations": PriceLocation.visible_to(actor).order_by("zone"),
    }
    return listing.respond("metering/prices.html", context)


def _shown_price(row: Price) -> Decimal:
    """Cents, or as many more decimals as the ISO gave."""
    return row.price.quantize(CENT) if row.price == row.price.quantize(CENT) else row.price.normalize()


@page(OVERSEERS, writers=[Role.OPERATOR])
def price_file(request: HttpRequest, actor: Actor, pk: int) -> HttpResponseBase:
    program = actor.program
    upload = get_object_or_404(PriceUpload.visible_to(actor), pk=pk)
    if request.GET.get("export") == "original":
        return download(upload.original, upload.name)
    file, load_again = _read(request, actor, upload), "again" in request.GET
    if not isinstance(file, PriceFile):
        return file
    with locked(program) if request.method == "POST" else nullcontext():
        zones, mapped = price_zones(program), price_files.zone_locations(program, file.locations)
        form = editing(request, lambda data: MappingForm(data, zones, file.locations, mapped))
        if form.is_valid():
            with refusals_on(form):
                return _load(request, actor, upload, file, form, load_again=load_again)
    series = _series(file)
    context: dict[str, Any] = {
        "upload": upload,
        "file": file,
        "series": series[:MOST_SERIES_SHOWN],
        "more": max(0, len(series) - MOST_SERIES_SHOWN),
        "done": Effect.model_validate(upload.effect).sentences(is_done=True) if upload.effect else [],
    }
    if series and actor.role == Role.OPERATOR and actor.may_move_money:
        plan = price_files.plan_upload(upload, file, {}, load_again=load_again)
        effects = plan.effect.sentences()
        context |= {"form": form, "plan": plan, "effects": effects, "agreed": agreement(effects)}
        context |= {"load_again": load_again, "button": terms_button(actor, LOAD)}
    return render(request, "metering/price_file.html", context)


def _read(request: HttpRequest, actor: Actor, upload: PriceUpload) -> PriceFile | HttpResponseBase:
    """The file's prices, or where to wait while a worker reads a large one."""
    try:
        if is_small(upload.original):
            return price_files.read_upload(upload)
        found = result_or_redirect(request, actor, PriceReading(upload=upload.pk))
    except Refusal as refusal:
        messages.error(request, refusal.message)
        return redirect(page_url(actor.program, "prices"))
    return ReadPrices.model_validate_json(found).file() if isinstance(found, bytes) else found


def _load(
    request: HttpRequest, actor: Actor, upload: PriceUpload, file: PriceFile, form: MappingForm, *, load_again: bool
) -> HttpResponseBase:
    changes = form.changes()
    effects = price_files.plan_upload(upload, file, changes, load_again=load_again).effect.sentences()
    effects += price_files.mapping_effects(changes)
    if question := ask_first(request, f"Load {upload.name}?", effects, button=terms_button(actor, LOAD)):
        return question
    loaded = price_files.load_upload(actor, upload, file, changes, load_again=load_again)
    messages.success(request, " ".join(loaded.effect.sentences(is_done=True)))
    for warning in loaded.warnings[len(file.warnings) :]:
        messages.warning(request, warning)
    if form.zones and not any(form.cleaned_data.values()):
        messages.warning(request, "No zone is priced by that file, so no statement will use it.")
    return redirect(page_url(actor.program, "prices"))


def _series(file: PriceFile) -> list[dict[str, Any]]:
    grouped = defaultdict(list)
    for price in file.prices:
        grouped[price.location, price.market].append(price)
    series = []
    for (location, market), rows in sorted(grouped.items()):
        values, starts = [row.price for row in rows], [row.start_at for row in rows]
        figures = [
            figure.quantize(CENT) for figure in (min(values), sum(values, Decimal(0)) / len(values), max(values))
        ]
        span = {"hours": len(rows), "first": min(starts), "last": max(starts)}
        series.append({"location": location, "market": market, "figures": figures} | span)
    return series


program_pages = [
    path("prices/", prices, name="prices"),
    path("prices/files/<int:pk>/", price_file, name="price-file"),
]
