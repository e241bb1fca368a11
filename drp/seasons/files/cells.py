"""Reading and writing the cells of participants.csv and facilities.csv."""

import csv
import io
import json
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any, Literal, get_args, get_origin

from drp.common.tables import Row
from drp.common.validation import Fields
from registration.forms.input_types import shape_of


def words_in(row: Row, column: str) -> list[str]:
    """A name with a space in it stands in double quotes."""
    if '"' not in row.text(column):
        return row.words(column)
    return list(filter(None, next(csv.reader([" ".join(row.text(column).splitlines())], delimiter=" "))))


def date_in(row: Row, column: str) -> date | None:
    return row.date(column) if row.text(column) else None


def own_fields(fields: type[Fields], row: Row) -> dict[str, Any]:
    """The rulebook's own columns. A blank cell takes the field's default."""
    return {name: _cell(row, name, field.annotation) for name, field in fields.model_fields.items() if row.text(name)}


def _cell(row: Row, column: str, annotation: Any) -> Any:
    kinds = _kinds(annotation)
    if list in kinds:
        return _structure(row, column)
    if bool in kinds:
        return row.yes_no(column)
    if kinds & {Decimal, int}:
        return row.decimal(column)
    if date in kinds:
        return row.date(column)
    if Literal in kinds:
        text, choices = row.text(column), [choice for choice, _ in shape_of(annotation).choices]
        return next((each for each in choices if str(each).lower() == text.lower()), text.lower().replace(" ", "-"))
    return row.text(column)


def _structure(row: Row, column: str) -> Any:
    """A list of words, or anything more as JSON."""
    if not row.text(column).startswith(("[", "{")):
        return words_in(row, column)
    try:
        return json.loads(row.text(column), parse_float=Decimal)
    except (ValueError, RecursionError):
        raise row.fault(f"{column} starts like JSON, but is not") from None


def _kinds(annotation: Any) -> set[Any]:
    """The types within an annotation, however it is wrapped."""
    if get_origin(annotation) is Literal:
        return {Literal}
    if get_origin(annotation) in (list, tuple, dict) or (
        isinstance(annotation, type) and issubclass(annotation, Fields)
    ):
        return {list}
    inner = [_kinds(part) for part in get_args(annotation)]
    return set().union(*inner) if inner else {annotation} if isinstance(annotation, type) else set()


def joined(words: Iterable[str]) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=" ", lineterminator="").writerow(words)
    return text.getvalue()


def written(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return (json.dumps(value, ensure_ascii=False) if value else "") if isinstance(value, list | dict) else value
