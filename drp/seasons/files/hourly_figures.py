"""What loads.csv and weather.csv share."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

from drp.common.exact import plain
from drp.seasons.folder import Folder, OptionalFile, csv_bytes
from drp.workflows.prices.series_files import SeriesFile
from markets.prices.series import store_figures
from registration.actors import Actor
from registration.models import Participant


def optional_file(series: SeriesFile) -> OptionalFile:
    def load(operator: Actor, folder: Folder, participants: Mapping[str, Participant]) -> None:
        if sheet := folder.sheet(series.stem, required=list(series.columns)):
            hours = series.hours_in(operator.program, sheet)
            store_figures(operator, series.model, series.kind.keys, hours.rows, series.what)

    def write(actor: Actor) -> dict[str, bytes]:
        current = series.model.visible_to(actor).filter(is_current=True).order_by("start_at", *series.kind.keys)
        rows = [[_written(actor, cell) for cell in row] for row in current.values_list(*series.columns.values())]
        return {f"{series.stem}.csv": csv_bytes(list(series.columns), rows)} if rows else {}

    return OptionalFile(load, write)


def _written(actor: Actor, cell: Any) -> Any:
    if isinstance(cell, datetime):
        return cell.astimezone(actor.program.zone).isoformat()
    return plain(cell) if isinstance(cell, Decimal) else cell
