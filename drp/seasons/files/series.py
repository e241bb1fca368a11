"""Sheets of hourly figures, which are read the same from a season folder, a page and the API."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, NamedTuple

from django.db import transaction

from drp.common.exact import plain
from drp.common.refusals import BadFile
from drp.common.tables import Row, Sheet, read_sheet
from drp.seasons.folder import Folder, csv_bytes
from markets.models.series import HourlyFigure
from markets.series import store_figures
from registration.actors import Actor
from registration.models import Participant, Program
from registration.roles import Role

Figures = list[tuple[tuple[Any, ...], Mapping[str, Decimal]]]


class Stored(NamedTuple):
    """How many hours a file gave, and how many of them were new or corrected."""

    rows: int
    stored: int
    span: tuple[datetime, datetime] | None  # The first and last hour's starts.
    warnings: list[str]


@dataclass(frozen=True)
class SeriesFile:
    """`columns` maps each heading to its field. `read` gives each row's values of `keys`, and its figures."""

    stem: str
    what: str
    model: type[HourlyFigure]
    columns: Mapping[str, str]
    keys: Sequence[str]
    read: Callable[[Program, Sheet], Figures]

    def import_file(self, actor: Actor, name: str, data: bytes, *, dry_run: bool = False) -> Stored:
        """Store a file's new and corrected figures, whole or not at all. A blank cell changes nothing."""
        actor.require(Role.OPERATOR, to=f"load {self.what}")
        sheet = read_sheet(name, data, required=list(self.columns))
        if not len(sheet):
            raise BadFile(name, "it has no rows under its header")
        with transaction.atomic():
            stored = self._store(actor, sheet)
            transaction.set_rollback(dry_run)
        return stored

    def load(self, operator: Actor, folder: Folder, participants: Mapping[str, Participant]) -> None:
        if sheet := folder.sheet(self.stem, required=list(self.columns)):
            self._store(operator, sheet)

    def _store(self, actor: Actor, sheet: Sheet) -> Stored:
        zone = actor.program.zone
        rows: dict[tuple[Any, ...], dict[str, Decimal]] = {}
        for row, (key, figures) in zip(sheet, self.read(actor.program, sheet), strict=True):
            start_at = row.instant("start", zone, key)
            if (local := start_at.astimezone(zone)).minute or local.second:
                raise row.fault(f"start is {row.text('start')!r}, but each row must start an hour")
            given = rows.setdefault((start_at, *key), {})
            if any(given.setdefault(name, figure) != figure for name, figure in figures.items()):
                raise row.fault("an earlier row gives another figure for the same hour")
        rows = {key: figures for key, figures in rows.items() if figures}
        span = (min(rows)[0], max(rows)[0]) if rows else None
        return Stored(len(rows), store_figures(actor, self.model, self.keys, rows, self.what), span, sheet.warnings)

    def write(self, actor: Actor) -> dict[str, bytes]:
        current = self.model.visible_to(actor).filter(is_current=True).order_by("start_at", *self.keys)

        def cells(row: Sequence[Any]) -> Iterator[Any]:
            for cell in row:
                if isinstance(cell, datetime):
                    yield cell.astimezone(actor.program.zone).isoformat()
                else:
                    yield plain(cell) if isinstance(cell, Decimal) else cell

        rows = [list(cells(row)) for row in current.values_list(*self.columns.values())]
        return {f"{self.stem}.csv": csv_bytes(list(self.columns), rows)} if rows else {}


def figures_in(row: Row, columns: Sequence[str], least: Decimal, most: Decimal, places: int) -> dict[str, Decimal]:
    """Those that are not blank."""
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
