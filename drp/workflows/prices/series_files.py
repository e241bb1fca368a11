"""Sheets of hourly figures, which are read the same from a season folder, a page and the API."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, NamedTuple

from drp.common.refusals import BadFile
from drp.common.tables import Row, Sheet, read_sheet
from drp.workflows.prices.figure_changes import Contents, FigureKind, FigurePlan, digest_of, plan_figures
from drp.workflows.prices.table_files import TableFile
from markets.models.series import HourlyFigure
from markets.prices.series import store_figures
from metering.models import SeriesUpload
from registration.actors import Actor
from registration.models import Program

Figures = list[tuple[tuple[Any, ...], Mapping[str, Decimal]]]


class SeriesHours(NamedTuple):
    """A sheet's figures by name, for each hour's start and series."""

    rows: dict[tuple[Any, ...], dict[str, Decimal]]
    warnings: list[str]

    @property
    def span(self) -> tuple[datetime, datetime] | None:
        """The first and last hour's starts."""
        return (min(self.rows)[0], max(self.rows)[0]) if self.rows else None


@dataclass(frozen=True)
class SeriesFile(TableFile[SeriesHours]):
    """`columns` maps each heading to its field. `read` gives each row's values of the kind's keys, and its figures."""

    kind: FigureKind
    columns: Mapping[str, str]
    read: Callable[[Program, Sheet], Figures]

    @property
    def model(self) -> type[HourlyFigure]:
        return self.kind.model

    def plan_upload(self, upload: SeriesUpload, table: SeriesHours, *, load_again: bool = False) -> FigurePlan:
        given = {(*key, name): figure for key, figures in table.rows.items() for name, figure in figures.items()}
        uploads = SeriesUpload.of(upload.program).filter(series=self.stem)
        file = Contents(upload.name, given, digest_of(given))
        plan = plan_figures(upload.program, self.kind, file, uploads, load_again=load_again)
        return replace(plan, warnings=table.warnings + plan.warnings)

    def _store(self, actor: Actor, table: SeriesHours, plan: FigurePlan) -> int:
        rows: dict[tuple[Any, ...], dict[str, Decimal]] = defaultdict(dict)
        for key, figure in plan.figures.items():
            rows[key[:-1]][key[-1]] = figure
        return store_figures(actor, self.model, self.kind.keys, rows, self.what)

    def _read_file(self, program: Program, name: str, data: bytes) -> SeriesHours:
        sheet = read_sheet(name, data, required=list(self.columns))
        if not len(sheet):
            raise BadFile(name, "it has no rows under its header")
        return self.hours_in(program, sheet)

    def hours_in(self, program: Program, sheet: Sheet) -> SeriesHours:
        zone = program.zone
        rows: dict[tuple[Any, ...], dict[str, Decimal]] = {}
        for row, (key, figures) in zip(sheet, self.read(program, sheet), strict=True):
            start_at = row.instant("start", zone, key)
            if (local := start_at.astimezone(zone)).minute or local.second:
                raise row.fault(f"start is {row.text('start')!r}, but each row must start an hour")
            given = rows.setdefault((start_at, *key), {})
            if any(given.setdefault(name, figure) != figure for name, figure in figures.items()):
                raise row.fault("an earlier row gives another figure for the same hour")
        return SeriesHours({key: figures for key, figures in rows.items() if figures}, sheet.warnings)


def figures_in(row: Row, columns: Sequence[str], least: Decimal, most: Decimal, places: int) -> dict[str, Decimal]:
    """The row's figures in those columns, range-checked and rounded. Blank cells are left out."""
    figures = {column: row.decimal(column) for column in columns if not row.is_blank(column)}
    for column, figure in figures.items():
        if not least <= figure <= most:
            raise row.fault(f"{column} is {row.text(column)}, but must be from {least:,} to {most:,}, or blank")
    return {column: figure.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP) for column, figure in figures.items()}


def name_in(row: Row, column: str) -> str:
    name = row.text(column)
    if not (0 < len(name) <= 200 and name.isprintable()):
        raise row.fault(f"{column} needs a name of up to 200 characters, on one line")
    return name
