"""The ISO's prices: the list, and an upload with its preview and the mapping of locations to zones."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from drp.common.forms import refusals_on
from drp.common.listing import Column, Listing
from drp.seasons import price_files
from markets.models import Price
from markets.prices import price_zones
from metering.formats import PriceFile
from metering.formats.readings import counted
from metering.models import PriceLocation, PriceUpload
from metering.stored_files import download
from registration.access import Menu, page, page_url
from registration.actors import Actor
from registration.roles import EVERYONE, OVERSEERS, Role

MOST_SERIES_SHOWN = 30
MOST_UPLOADS_SHOWN = 10
CENT = Decimal("0.01")


class PriceFileForm(forms.Form):
    file = forms.FileField(
        help_text="As CAISO OASIS or PJM Data Miner publishes it, or a table of location, market, start and price."
    )


class MappingForm(forms.Form):
    """A choice of the file's locations for each zone."""

    def __init__(self, data: Any, zones: list[str], locations: list[str], mapped: dict[str, str]) -> None:
        super().__init__(data)
        self.zones = {f"zone_{index}": zone for index, zone in enumerate(zones)}
        choices = [("", "Not in this file"), *((location, location) for location in locations)]
        for name, zone in self.zones.items():
            self.fields[name] = forms.ChoiceField(label=zone, choices=choices, required=False, initial=mapped.get(zone))

    def chosen(self) -> dict[str, str]:
        return {zone: self.cleaned_data[name] for name, zone in self.zones.items()}


@page(EVERYONE, writers=[Role.OPERATOR], menu=Menu("Prices", "Meter data", 30))
def prices(request: HttpRequest, actor: Actor) -> HttpResponseBase:
    form = PriceFileForm(request.POST, request.FILES) if request.method == "POST" else PriceFileForm()
    if form.is_valid():
        with refusals_on(form):
            upload, _ = price_files.upload_price_file(
                actor, form.cleaned_data["file"].name, form.cleaned_data["file"].file
            )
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
        "form": form if actor.role == Role.OPERATOR and actor.may_write else None,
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
    file, zones = price_files.read_upload(upload), price_zones(program)
    mapped = price_files.zone_locations(program, file.locations)
    form = MappingForm(request.POST if request.method == "POST" else None, zones, file.locations, mapped)
    if form.is_valid():
        # A zone that this file does not price keeps the location that other files give it.
        changed = {zone: location for zone, location in form.chosen().items() if location != mapped.get(zone, "")}
        with refusals_on(form):
            loaded = price_files.load_upload(actor, upload, changed)
            messages.success(request, f"Stored {counted(loaded.stored, 'new or corrected price')}.")
            if zones and not any(form.chosen().values()):
                messages.warning(request, "No zone is priced by that file, so no statement will use it.")
            return redirect(page_url(program, "prices"))
    series = _series(file)
    context = {
        "upload": upload,
        "file": file,
        "series": series[:MOST_SERIES_SHOWN],
        "more": max(0, len(series) - MOST_SERIES_SHOWN),
        "form": form if actor.role == Role.OPERATOR and actor.may_write else None,
    }
    return render(request, "metering/price_file.html", context)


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
