"""A program's reports, and the season folder."""

from collections.abc import Sequence
from decimal import Decimal
from tempfile import TemporaryFile
from typing import Annotated, Any, Literal

from django.http import FileResponse, Http404
from django.http.response import HttpResponseBase
from pydantic import BeforeValidator, Field

from drp.api.operations import operation
from drp.api.resources import whole
from drp.api.routes.statements import MEDIA_TYPES, Format
from drp.api.shapes import Page, Shape
from drp.common.validation import Fields, Month, Name
from drp.seasons.export import EXPORTERS, export_zip
from registration.actors import Actor
from settlement.analysis.reports import fiscal_years, period_between, periods_of, report_for, reports_for, zones_for
from settlement.documents import Document, exported
from settlement.downloads import download


class OfferedReport(Shape):
    name: str = Field(examples=["season"])
    title: str
    period: Literal["year", "month"]
    periods: list[str] = Field(examples=[["2026", "2025"]])
    fiscal_years: list[str] = Field(examples=[["FY2027"]], description="Each is named for the year in which it ends.")
    zones: list[str] = Field(description="Both lists are empty if it takes only its own periods.")


@operation("GET", "reports/", Page[OfferedReport])
def list_reports(actor: Actor) -> dict[str, Any]:
    """List the reports that you may read, and the periods of each."""
    further = {"fiscal_years": list(fiscal_years(actor.program)), "zones": zones_for(actor)}
    return whole(
        [
            each._asdict()
            | {"periods": periods_of(actor.program, each)}
            | {name: choices if each.build_scope else [] for name, choices in further.items()}
            for each in reports_for(actor)
        ]
    )


def _texts(cells: Sequence[Any]) -> list[str | None]:
    values = map(exported, cells)
    return [None if value is None else f"{value:f}" if isinstance(value, Decimal) else str(value) for value in values]


Cells = Annotated[list[str | None], BeforeValidator(_texts)]


class Table(Shape):
    title: str
    headings: list[str]
    rows: list[Cells]
    total: Cells
    note: str


class Report(Shape):
    """Each cell is text or a decimal string. Money is in dollars."""

    title: str
    lead: str
    facts: list[Cells] = Field(description="Each a name and its value.")
    tables: list[Table]


class Period(Fields):
    period: Name | None = Field(
        None, description="Such as `2026`, `2026-07` or `FY2027`. The latest, unless it is given."
    )
    first_month: Month | None = Field(None, description="With `last_month`, in place of a period.")
    last_month: Month | None = None
    zone: Name | None = Field(None, description="It leaves out the charges that have no zone.")

    @property
    def months(self) -> str | None:
        return period_between(self.period, self.first_month, self.last_month)


class PeriodAndFormat(Period, Format):
    pass


def check_offered(actor: Actor, name: str) -> None:
    if name not in {each.name for each in reports_for(actor)}:
        raise Http404


@operation("GET", "reports/{name}/", Report)
def get_report(actor: Actor, name: str, query: Period) -> Document:
    """Read a report's tables."""
    check_offered(actor, name)
    return report_for(actor, name, query.months, query.zone)


@operation("GET", "reports/{name}/download/", downloads=MEDIA_TYPES)
def download_report(actor: Actor, name: str, query: PeriodAndFormat) -> HttpResponseBase:
    """Download a report."""
    return download(get_report(actor, name, query), name, query.format)


@operation("GET", "season-folder/", downloads=["application/zip"], readers=EXPORTERS)
def download_season_folder(actor: Actor) -> FileResponse:
    """Download the program, or an aggregator's own part of it, as a season folder."""
    file = TemporaryFile()  # noqa: SIM115 The response closes it.
    export_zip(actor, file)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{actor.program.slug}.zip")
