"""Enrolments from a CSV or Excel sheet: its template, and a reading that finds every row's faults."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic_core import to_jsonable_python

from drp.common.refusals import BadFile, Refusal
from drp.common.tables import Row, read_sheet
from registration.actors import Actor
from registration.enrolling.drafts import CustomerFields, DraftBuilder, EnrolmentFields, esp_names, key_fields
from registration.enrolling.periods import outside_the_program
from registration.enrolling.reviews import check_complete
from registration.forms.display import in_words
from registration.forms.inputs import Input, Layout, RecordInput
from registration.models import Program
from registration.parties.vendor_numbers import is_rounded
from registration.programs.rule_changes import earliest_change

MOST_ROWS = 10_000
MOST_BYTES = 20 * 2**20
# The template has columns for a few items of a nested list. A sheet may carry the numbering on.
_MOST_ITEMS = 20
# As in a season folder's facilities.csv.
_COLUMNS = {"first_date": "from", "last_date": "until"}
_REQUIRED = ("facility", "customer", "zone", "meters")


@dataclass
class Line:
    number: int
    facility: str
    values: dict[str, Any] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    # What keeps a sound draft from being submitted.
    lacks: str = ""

    @property
    def summary(self) -> str:
        return in_words({_COLUMNS.get(name, name): value for name, value in self.values.items() if name != "facility"})


@dataclass(frozen=True)
class Preview:
    lines: list[Line]
    warnings: list[str]

    @property
    def faulty(self) -> list[Line]:
        return [line for line in self.lines if line.faults]


def enrolment_layout(program: Program, **options: Any) -> Layout:
    """With the zones and products of tomorrow and of the program's end, and its ESPs."""
    soon, last = (program.rules(day) for day in (earliest_change(program), program.last_date))
    rules = last.model_dump(mode="json")
    for name, value in soon.model_dump(mode="json").items():
        rules[name] = value | rules[name] if isinstance(value, dict) and isinstance(rules[name], dict) else value
    zones = (named := soon.zone_names()) and list(dict.fromkeys(named + (last.zone_names() or [])))
    return Layout(rules, {"zone": zones, "esp": esp_names(program)}, **options)


def _records(program: Program, **options: Any) -> list[RecordInput]:
    layout = enrolment_layout(program, **options)
    models = (EnrolmentFields, program.rulebook.facility_fields, CustomerFields, key_fields(program))
    return [layout.record(model, {}) for model in models]


def _columns(records: list[RecordInput]) -> dict[str, Input]:
    return {_COLUMNS.get(spec.name, spec.name): spec for record in records for spec in record.inputs()}


def template_columns(program: Program) -> dict[str, Input]:
    return _columns(_records(program))


def preview(actor: Actor, name: str, data: bytes) -> Preview:
    """Saves nothing. Each sound line's `values` can go to `save_drafts`."""
    if len(data) > MOST_BYTES:
        raise BadFile(name, f"it is over the limit of {MOST_BYTES // 2**20} MiB; split it")
    drafting, records = DraftBuilder(actor), _records(actor.program, spare_rows=_MOST_ITEMS)
    columns = _columns(records)
    optional = [*columns.keys() - _REQUIRED, "aggregator"]
    sheet = read_sheet(name, data, required=_REQUIRED, optional=optional, most_rows=MOST_ROWS)
    if not len(sheet):
        raise BadFile(name, f"it has 0 rows under its header, and must have from 1 to {MOST_ROWS:,}")
    present = {column: spec for column, spec in columns.items() if column in sheet.columns}
    lines, outside = [], []
    for row in sheet:
        line = Line(row.line, row.text("facility"))
        cells = _cells(row, present, line.faults)
        for record in records:
            try:
                line.values |= to_jsonable_python(record.read(cells))
            except ValueError as error:
                line.faults.append(str(error))
        if row.text("aggregator") not in ("", str(actor.participant)):
            line.faults.append("aggregator must be your own name, or blank.")
        request, faults = drafting.checked(line.values)
        line.faults += faults
        if request and (beyond := outside_the_program(actor.program, request.first_date, request.last_date)):
            outside.append(f"Line {line.number}: {' '.join(beyond)}")
        try:
            if request:
                check_complete(request)
        except Refusal as refusal:
            line.lacks = refusal.message
        lines.append(line)
    unknown = [column for column in sheet.columns if column not in columns and column != "aggregator"]
    ignored = [f"The column “{column}” is not in the template, and is ignored." for column in unknown]
    warnings = [*sheet.warnings, *ignored]
    if lacking := [line for line in lines if line.lacks]:
        first = f"Line {lacking[0].number}: {lacking[0].lacks}"
        warnings.append(f"Rows that can be saved, but not yet submitted: {len(lacking):,}. {first}")
    if outside:
        warnings.append(f"Rows with a date outside the program: {len(outside):,}. {outside[0]}")
    return Preview(lines, warnings)


def checked_again(actor: Actor, rows: Sequence[tuple[int, dict[str, Any]]]) -> Preview:
    """The (number, values) of lines that were sound in a preview, with the faults that they have now."""
    drafting = DraftBuilder(actor)
    lines = [Line(number, values["facility"], values, drafting.checked(values)[1]) for number, values in rows]
    return Preview(
        lines, ["Every row was sound in the preview, but your enrolments or the program have changed since."]
    )


def _cells(row: Row, columns: Mapping[str, Input], faults: list[str]) -> dict[str, Any]:
    cells = {}
    for column, spec in columns.items():
        if row.text(column):
            try:
                cells[spec.name] = read_cell(row, column, spec)
            except BadFile as fault:
                faults.append(f"{fault.cause}.")
    return cells


def read_cell(row: Row, column: str, spec: Input) -> Any:
    readers = {"yes-no": row.yes_no, "number": row.decimal, "whole": row.decimal, "date": row.date}
    if spec.kind in readers:
        return readers[spec.kind](column)
    if spec.kind == "prose" and column == "address":
        return row.text(column)
    if column == "external_id" and is_rounded(row.text(column)):
        raise row.fault("A spreadsheet has rounded its external_id. Format that column as text")
    # A cell may be wrapped over several lines.
    text = " ".join(row.words(column))
    # People vary the case of a choice.
    known = {str(value).casefold(): value for value, _ in spec.choices}
    if spec.kind in ("words", "choices"):
        return [known.get(word.casefold(), word) for word in text.replace(",", " ").replace(";", " ").split()]
    return known.get(text.casefold(), text)
