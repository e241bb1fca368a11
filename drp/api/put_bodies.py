"""Reading a PUT's body beside what its GET gives, so that the one can be sent back as the other."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any

from django.db import transaction
from django.utils import timezone
from pydantic import BaseModel, TypeAdapter, ValidationError

from drp.api.operations import OPERATIONS, Operation, call
from drp.api.shapes import Masked, Named
from drp.common.validation import Fields


@cache
def _reads() -> dict[str, Operation]:
    return {each.path: each for each in OPERATIONS if each.method == "GET" and each.answer}


def reading_of(put: Operation) -> Operation | None:
    """The GET that shows what a PUT sets: at its own address or, for a part of something, one step up.

    There is none if that is a list, whose rows the PUT takes one at a time.
    """
    above = put.path.rstrip("/").rpartition("/")[0] + "/"
    for path in (put.path, above):
        if reading := _reads().get(path):
            names = reading.answer.model_fields.keys()
            return reading if names & put.body.model_fields.keys() else None
    return None


def completed(
    put: Operation, document: Mapping[str, Any], given: Mapping[str, Any]
) -> tuple[Operation, dict[str, Any]]:
    """The operation to run, and its body less what is read-only and with what is to be kept."""
    reading, fields = reading_of(put), put.body.model_fields
    answers = [each.answer for each in (reading, put) if each and each.answer]
    read_only = {name for answer in answers for name in answer.model_fields} - fields.keys()
    sent = {name: value for name, value in document.items() if name not in read_only}
    if reading is None or given["actor"].role not in reading.readers:
        return put, sent

    read = partial(call, reading.run, {**given, "query": reading.query()})
    with timezone.override(given["actor"].program.zone):
        row = read()
        shown = reading.answer.model_validate(row).model_dump(mode="json")
    standing = {name: value for name, value in shown.items() if name in fields}
    if sent == standing and document.keys() >= shown.keys():
        put = replace(put, run=_undone(put.run, read if put.answer is reading.answer else None))

    kept = {name: value for name, value in standing.items() if not (fields[name].is_required() or name in put.resets)}
    body = kept | sent
    for name in body.keys() & standing.keys():
        if Masked in reading.answer.model_fields[name].metadata and body[name] == standing[name]:
            body[name] = getattr(row, name)
        elif _names_a_row(reading.answer, name) and isinstance(body[name], dict):
            body[name] = _key_of(body[name], put.body, name)
    return put, body


def _undone(run: Callable[..., Any], read: Callable[[], Any] | None) -> Callable[..., Any]:
    """Saving can do more than store fields, such as clear a contact's flag. A GET sent back whole asks for none of it.

    It is still tried, so that it is refused where any other would be.
    """

    def tried(**given: Any) -> Any:
        with transaction.atomic():
            result = call(run, given)
            transaction.set_rollback(True)
        return read() if read else result

    return tried


def _names_a_row(shape: type[BaseModel], name: str) -> bool:
    return shape.model_fields[name].annotation in (Named, Named | None)


def _key_of(named: dict[str, Any], body: type[Fields], name: str) -> Any:
    """An answer gives a facility or a participant as its id and its name. A body takes one of the two."""
    if "id" not in named:
        return named
    taken: Any = body.model_fields[name].annotation
    try:
        return TypeAdapter(taken).validate_python(named["id"])
    except ValidationError:
        return named.get("name", named)
