"""Sheets of hourly figures, which are read the same from a season folder, a page and the API."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, NamedTuple

from django.db import transaction

from drp.common.refusals import BadFile
from drp.common.tables import Row, Sheet, read_sheet
from drp.workflows.prices.figure_changes import Contents, FigureKind, FigurePlan, digest_of, plan_figures
from markets.models.series import HourlyFigure
from markets.prices.series import store_figures
from metering.imports.stored_files import pieces_of, store_file, stored_pieces
from metering.models import SeriesUpload
from metering.readings.effects import Effect
from registration.actors import Actor
from registration.locking import locked
from registration.models import Program
from registration.roles import Role

Figures = list[tuple[tuple[Any, ...], Mapping[str, Decimal]]]


class LoadedSeries(NamedTuple):
    """How many hours a file gave, and how many of them were new or corrected."""

    rows: int
    stored: int
    warnings: list[str]
    effect: Effect


class SeriesHours(NamedTuple):
    """A sheet's figures by name, for each hour's start and series."""

    rows: dict[tuple[Any, ...], dict[str, Decimal]]
    warnings: list[str]

    @property
    def span(self) -> tuple[datetime, datetime] | None:
        """The first and last hour's starts."""
        return (min(self.rows)[0], max(self.rows)[0]) if self.rows else None


@dataclass(frozen=True)
class SeriesFile:
    """`columns` maps each heading to its field. `read` gives each row's values of the kind's keys, and its figures."""

    stem: str
    what: str
    kind: FigureKind
    columns: Mapping[str, str]
    read: Callable[[Program, Sheet], Figures]

    @property
    def model(self) -> type[HourlyFigure]:
        return self.kind.model

    def import_file(
        self, actor: Actor, name: str, data: bytes, *, dry_run: bool = False, load_again: bool = False
    ) -> LoadedSeries:
        """Keep a file and store its new and corrected figures, whole or not at all. A blank cell changes nothing."""
        with transaction.atomic():
            stored = self.load_upload(actor, *self.upload_file(actor, name, data), load_again=load_again)
            transaction.set_rollback(dry_run)
        return stored

    def upload_file(self, actor: Actor, name: str, data: bytes) -> tuple[SeriesUpload, SeriesHours]:
        """Keep a readable file for a preview. No figure is stored yet."""
        actor.require(Role.OPERATOR, to=f"load {self.what}")
        program, name = actor.program, "".join(filter(str.isprintable, name))[-255:]
        hours = self._read_file(program, name, data)
        with transaction.atomic():
            original = store_file(program, pieces_of(data))
            upload = SeriesUpload.unscoped.create(
                program=program, series=self.stem, name=name, original=original, arrived_at=program.now()
            )
        return upload, hours

    def read_upload(self, upload: SeriesUpload) -> SeriesHours:
        return self._read_file(upload.program, upload.name, b"".join(stored_pieces(upload.original)))

    def plan_upload(self, upload: SeriesUpload, hours: SeriesHours, *, load_again: bool = False) -> FigurePlan:
        given = {(*key, name): figure for key, figures in hours.rows.items() for name, figure in figures.items()}
        uploads = SeriesUpload.of(upload.program).filter(series=self.stem)
        file = Contents(upload.name, given, digest_of(given))
        plan = plan_figures(upload.program, self.kind, file, uploads, load_again=load_again)
        return replace(plan, warnings=hours.warnings + plan.warnings)

    def load_upload(
        self, actor: Actor, upload: SeriesUpload, hours: SeriesHours, *, load_again: bool = False
    ) -> LoadedSeries:
        with locked(actor.program):
            upload.refresh_from_db(fields=["rows", "digests", "last_row_before"])
            plan = self.plan_upload(upload, hours, load_again=load_again)
            rows: dict[tuple[Any, ...], dict[str, Decimal]] = defaultdict(dict)
            for key, figure in plan.figures.items():
                rows[key[:-1]][key[-1]] = figure
            stored = store_figures(actor, self.model, self.kind.keys, rows, self.what)
            upload.rows = (upload.rows or 0) + stored
            plan.note_on(upload)
            upload.save()
        return LoadedSeries(len(hours.rows), stored, plan.warnings, plan.effect)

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
