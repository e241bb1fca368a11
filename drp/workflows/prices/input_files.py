"""A table of a tariff's inputs, from a page or the API."""

import csv
import hashlib
import io
from collections.abc import Mapping
from typing import NamedTuple

from drp.common.exact import plain
from drp.common.refusals import BadFile
from drp.common.tables import read_sheet
from drp.workflows.prices.figure_changes import FigurePlan
from drp.workflows.prices.input_changes import InputEffect, effect_of, scoped
from drp.workflows.prices.table_files import TableFile
from markets.models import InputLine
from markets.prices.input_lines import OPTIONAL_COLUMNS, REQUIRED_COLUMNS, lines_in, store_lines
from metering.models import SeriesUpload
from registration.actors import Actor
from registration.approvals.proposing import require_approval_of
from registration.models import Program
from registration.roles import Role

# A table is stored under the program's lock.
MOST_LINES = 100_000
MOST_BYTES = 25_000_000


class InputTable(NamedTuple):
    rows: list[InputLine]
    warnings: list[str]


class InputFile(TableFile[InputTable]):
    def _read_file(self, program: Program, name: str, data: bytes) -> InputTable:
        if len(data) > MOST_BYTES:
            raise BadFile(name, f"it is larger than the limit of {MOST_BYTES:,} bytes; split it")
        sheet = read_sheet(name, data, required=REQUIRED_COLUMNS, optional=OPTIONAL_COLUMNS)
        if not 0 < len(sheet) <= MOST_LINES:
            raise BadFile(name, f"it has {len(sheet):,} lines; give 1 to {MOST_LINES:,} at a time")
        # A misspelt heading would make its lines apply to every row.
        if strays := [column for column in sheet.columns if column not in (*REQUIRED_COLUMNS, *OPTIONAL_COLUMNS)]:
            sheet.warn(f"{name}: these columns were not read, so they narrow no line: {', '.join(strays[:20])}.")
        return InputTable(lines_in(program, sheet), sheet.warnings)

    def plan_upload(self, upload: SeriesUpload, table: InputTable, *, load_again: bool = False) -> FigurePlan:
        """The order of lines matters, so a table is stored whole, unless it changes nothing or was loaded before."""
        lines = scoped(table.rows)
        digest = hashlib.sha256(repr([(*scope, f"{plain(value):f}") for scope, value in lines]).encode()).hexdigest()
        effect, repeated, warnings = effect_of(upload.program, lines), 0, list(table.warnings)
        earlier = SeriesUpload.of(upload.program).filter(series=self.stem, digests__has_key=digest)
        if not (effect.is_none or load_again) and earlier.exists():
            effect, repeated = InputEffect(noun=effect.noun, unit=effect.unit), len(lines)
            warnings.append(f"{upload.name}: its contents were loaded before, so it leaves the values as they are now.")
        return FigurePlan({} if effect.is_none else dict(lines), effect, repeated, [digest], 0, warnings)

    def _store(self, actor: Actor, table: InputTable, plan: FigurePlan) -> int:
        lines = table.rows if plan.figures else []
        store_lines(actor, lines)
        return len(lines)

    def one_line(self, program: Program, cells: Mapping[str, str]) -> InputTable:
        """A line that was typed, read as a table's would be."""
        text = io.StringIO()
        csv.writer(text).writerows([cells.keys(), cells.values()])
        return self._read_file(program, "Entered by hand", text.getvalue().encode())


INPUTS = InputFile(stem="inputs", what="inputs")


def add_line(actor: Actor, cells: Mapping[str, str]) -> None:
    actor.require_money(Role.OPERATOR, to="load inputs")
    lines = INPUTS.one_line(actor.program, cells).rows
    require_approval_of(actor, "enter-input", cells=cells)
    store_lines(actor, lines)
