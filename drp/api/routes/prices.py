"""The figures that the operator loads: prices, ESPs' loads, temperatures and a tariff's inputs."""

from collections.abc import Callable
from datetime import date
from typing import Any, Literal

from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from pydantic import Field

from drp.api import shapes
from drp.api.effects import Effect
from drp.api.operations import operation
from drp.api.paging import by_day, by_id, by_month, by_text
from drp.api.resources import Resource, visible
from drp.api.shapes import FileBody, Hour, Instant, Named, Number, Shape, Trial, YearMonth
from drp.common.refusals import Refusal
from drp.common.tables import limits
from drp.common.validation import Fields, Name
from drp.workflows.prices import price_files
from drp.workflows.prices.esp_loads import LOADS
from drp.workflows.prices.input_files import INPUTS
from drp.workflows.prices.temperatures import WEATHER
from markets import models
from metering.imports.stored_files import download
from metering.models import PriceLocation, PriceUpload
from registration.actors import Actor
from registration.roles import OVERSEERS


class HourlyFigure(Shape):
    start_at: Instant
    arrived_at: Instant


class HourlyPrice(HourlyFigure):
    """The price in force for an hour."""

    location: str = Field(examples=["SP15"])
    market: Literal["day-ahead", "real-time"]
    price: shapes.Price = Field(description="In $/MWh.")


class EspLoad(HourlyFigure):
    """An ESP's whole load in a zone. A figure that has not come yet is null."""

    participant: Named
    zone: str
    day_ahead_mwh: Number | None
    real_time_mwh: Number | None


class Temperature(HourlyFigure):
    """A weather station's hour."""

    station: str
    fahrenheit: Number


def _current(model: Any, *related: str) -> Callable[[Actor], QuerySet[Any]]:
    return lambda actor: visible(model, *related)(actor).filter(is_current=True)


_DAYS = by_day("start_at__date")
Resource(
    "prices", models.Price, HourlyPrice, _current(models.Price), _DAYS | by_text("location", "market"), has_ids=False
)
Resource(
    "esp-loads",
    models.EspLoad,
    EspLoad,
    _current(models.EspLoad, "participant"),
    _DAYS | by_text("zone") | by_id(participant="participant"),
    has_ids=False,
)
Resource(
    "temperatures",
    models.Temperature,
    Temperature,
    _current(models.Temperature),
    _DAYS | by_text("station"),
    has_ids=False,
)


class Stored(Shape):
    stored: int = Field(description="How many figures were, or in a dry run would be, new or corrected.")
    warnings: list[str]
    effect: Effect


class FigureFile(FileBody):
    load_again: bool = Field(
        False, description="Even if its contents were loaded before, and have been corrected since."
    )


def _read(body: FileBody) -> tuple[str, bytes]:
    if (body.file.size or 0) > limits.TEXT_BYTES:
        raise Refusal("too-large", f"The file can have at most {limits.size(limits.TEXT_BYTES)}. Split it.")
    return body.file.name or "file", body.file.read()


@operation("POST", "prices/", Stored, is_slow=True, may_wait=True)
def upload_prices(actor: Actor, query: Trial, body: FigureFile) -> Any:
    """Load a price file as the ISO publishes it, whole or not at all, as the operator."""
    file: Any = body.file
    return price_files.import_price_file(actor, file.name, file.file, dry_run=query.dry_run, load_again=body.load_again)


@operation("POST", "esp-loads/", Stored, is_slow=True, may_wait=True)
def upload_esp_loads(actor: Actor, query: Trial, body: FigureFile) -> Any:
    """Load a file like a season folder's loads.csv, as the operator."""
    return LOADS.import_file(actor, *_read(body), dry_run=query.dry_run, load_again=body.load_again)


@operation("POST", "temperatures/", Stored, is_slow=True, may_wait=True)
def upload_temperatures(actor: Actor, query: Trial, body: FigureFile) -> Any:
    """Load a file like a season folder's weather.csv, as the operator."""
    return WEATHER.import_file(actor, *_read(body), dry_run=query.dry_run, load_again=body.load_again)


@operation("POST", "inputs/", Stored, is_slow=True, may_wait=True)
def upload_inputs(actor: Actor, query: Trial, body: FigureFile) -> Any:
    """Load a table like a season folder's inputs.csv, as the operator. Its lines come after those already loaded."""
    return INPUTS.import_file(actor, *_read(body), dry_run=query.dry_run, load_again=body.load_again)


class InputLine(Shape):
    """A value of a tariff's input, for every row that agrees with its filled cells. The last such line wins."""

    input: str
    value: Number
    month: YearMonth | None
    day: date | None
    hour: Hour | None
    zone: str
    aggregator: Named | None
    facility: Named | None
    arrived_at: Instant


Resource(
    "inputs",
    models.InputLine,
    InputLine,
    visible(models.InputLine, "aggregator", "facility"),
    by_month() | by_day() | by_text("input", "zone") | by_id(facility="facility"),
    has_ids=False,
)


class PriceFile(Shape):
    """A price file, as it was kept."""

    id: int
    name: str
    arrived_at: Instant
    prices: int | None = Field(description="How many were stored. Null while it is only previewed on its page.")
    effect: Effect | None = Field(description="What its latest load did, where that is known.")


PRICE_FILES = Resource("price-files", PriceUpload, PriceFile, visible(PriceUpload), readers=OVERSEERS)


@PRICE_FILES.on_row("GET", "download/", downloads=["application/octet-stream"])
def download_price_file(row: PriceUpload) -> HttpResponseBase:
    """Download a price file as it arrived."""
    return download(row.original, row.name)


class ZoneLocation(Shape):
    """The ISO's location at which one of the program's zones is priced."""

    zone: str
    location: str


Resource("price-locations", PriceLocation, ZoneLocation, visible(PriceLocation), readers=OVERSEERS, has_ids=False)


class NewLocation(Fields):
    zone: Name
    location: Name | None = Field(description="Null unsets it.")


@operation(
    "PUT",
    "price-locations/",
    readers=OVERSEERS,
    example={"zone": "SP15", "location": "TH_SP15_GEN-APND"},
    may_wait=True,
)
def set_price_location(actor: Actor, body: NewLocation) -> None:
    """Set where a zone is priced from the next file on, as the operator."""
    price_files.map_zones(actor, {body.zone: body.location or ""})
