"""participants.csv and facilities.csv."""

import csv
import io
import json
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any, Literal, get_args, get_origin

from django.db.models import Q

from drp.common.hours import DAY
from drp.common.tables import Row
from drp.common.validation import Fields
from drp.seasons.folder import Folder, blamed_on, csv_bytes
from registration.actors import Actor
from registration.enrolments import enrol_cleared
from registration.models import Enrolment, Participant
from registration.participants import add_participant

FACILITY_COLUMNS = ("facility", "customer", "aggregator", "zone", "meters")
OPTIONAL_COLUMNS = ("esp", "from", "until")


def load_participants(actor: Actor, folder: Folder) -> dict[str, Participant]:
    fields = actor.program.rulebook.participant_fields
    sheet = folder.sheet("participants", required=["name", "role"], optional=["zones", "email", *fields.model_fields])
    if sheet is None:
        raise folder.lacks("participants.csv")
    participants = {}
    for row in sheet:
        with blamed_on(sheet.name, row.line):
            participant = add_participant(
                actor,
                name=row.text("name"),
                role=row.text("role").lower(),
                zones=_words(row, "zones"),
                email=row.text("email"),
                details=_own_fields(fields, row),
            )
        participants[participant.name] = participant
    return participants


def load_facilities(actor: Actor, folder: Folder, participants: Mapping[str, Participant]) -> None:
    fields = actor.program.rulebook.facility_fields
    sheet = folder.sheet("facilities", required=FACILITY_COLUMNS, optional=[*OPTIONAL_COLUMNS, *fields.model_fields])
    if sheet is None:
        raise folder.lacks("facilities.csv")
    sheet.warn_of_twins("zone")
    starts = {(row.text("facility"), _date(row, "from")) for row in sheet}
    for row in sheet:
        first_date, last_date = _date(row, "from"), _date(row, "until")
        # A period that ends on the day when the next begins can only mean a handover on that day.
        if last_date and last_date != first_date and (row.text("facility"), last_date) in starts:
            last_date -= DAY
        with blamed_on(sheet.name, row.line):
            enrol_cleared(
                actor,
                facility=row.text("facility"),
                customer=row.text("customer"),
                aggregator=participant_in(row, "aggregator", participants),
                esp=participant_in(row, "esp", participants) if row.text("esp") else None,
                zone=row.text("zone"),
                meters=_words(row, "meters"),
                details=_own_fields(fields, row),
                first_date=first_date,
                last_date=last_date,
            )


def participant_in(row: Row, column: str, participants: Mapping[str, Participant]) -> Participant:
    if row.text(column) not in participants:
        raise row.fault(f"{column} is {row.text(column)!r}, which participants.csv does not list")
    return participants[row.text(column)]


def _words(row: Row, column: str) -> list[str]:
    """A name with a space in it stands in double quotes."""
    if '"' not in row.text(column):
        return row.words(column)
    return list(filter(None, next(csv.reader([" ".join(row.text(column).splitlines())], delimiter=" "))))


def _date(row: Row, column: str) -> date | None:
    return row.date(column) if row.text(column) else None


def _own_fields(fields: type[Fields], row: Row) -> dict[str, Any]:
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
    return row.text(column).lower().replace(" ", "-") if Literal in kinds else row.text(column)


def _structure(row: Row, column: str) -> Any:
    """A list of words, or anything more as JSON."""
    if not row.text(column).startswith(("[", "{")):
        return _words(row, column)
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


def write_participants(actor: Actor, order_givers: Collection[int]) -> bytes:
    """A slice names only those that its facilities and orders need, with none of their own fields."""
    program, own_columns = actor.program, list(actor.program.rulebook.participant_fields.model_fields)
    participants, zones = Participant.of(program).order_by("pk"), None
    if not actor.sees_all:
        held = Enrolment.visible_to(actor)
        zones = set(held.values_list("zone", flat=True))
        is_needed = Q(pk__in=held.values("esp")) | Q(zones__overlap=list(zones)) | Q(pk__in=order_givers)
        participants = participants.filter(is_needed | Q(pk__in=Participant.visible_to(actor)))
    rows = []
    for each in participants:
        is_known = actor.sees_all or each == actor.participant
        served = [zone for zone in each.zones if zones is None or zone in zones] or each.zones
        own = (_written(each.details.get(name)) if is_known else "" for name in own_columns)
        rows.append([each.name, each.role, _joined(served), each.email if is_known else "", *own])
    return csv_bytes(["name", "role", "zones", "email", *own_columns], rows)


def write_facilities(actor: Actor) -> bytes:
    own_columns = list(actor.program.rulebook.facility_fields.model_fields)
    enrolments = Enrolment.visible_to(actor).filter(status=Enrolment.Status.CLEARED).order_by("facility", "first_date")
    enrolments = enrolments.select_related("facility", "aggregator", "esp").prefetch_related("enrolled_meters__meter")
    rows = (
        [
            *(each.facility.name, each.customer, each.aggregator.name, each.zone, _joined(each.meter_codes)),
            *(each.esp and each.esp.name, each.first_date, each.last_date),
            *(_written(each.details.get(name)) for name in own_columns),
        ]
        for each in enrolments
    )
    return csv_bytes([*FACILITY_COLUMNS, *OPTIONAL_COLUMNS, *own_columns], rows)


def _joined(words: Iterable[str]) -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=" ", lineterminator="").writerow(words)
    return text.getvalue()


def _written(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return (json.dumps(value, ensure_ascii=False) if value else "") if isinstance(value, list | dict) else value
