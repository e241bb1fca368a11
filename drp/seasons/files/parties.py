"""participants.csv and facilities.csv."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any, Literal, get_args, get_origin

from drp.common.hours import DAY
from drp.common.tables import Row
from drp.common.validation import Fields
from drp.seasons.folder import Folder, blamed_on
from registration.actors import Actor
from registration.enrolments import enrol_cleared
from registration.models import Participant
from registration.participants import add_participant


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
                zones=row.words("zones"),
                email=row.text("email"),
                details=_own_fields(fields, row),
            )
        participants[participant.name] = participant
    return participants


def load_facilities(actor: Actor, folder: Folder, participants: Mapping[str, Participant]) -> None:
    fields = actor.program.rulebook.facility_fields
    required = ["facility", "customer", "aggregator", "zone", "meters"]
    sheet = folder.sheet("facilities", required=required, optional=["esp", "from", "until", *fields.model_fields])
    if sheet is None:
        raise folder.lacks("facilities.csv")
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
                meters=row.words("meters"),
                details=_own_fields(fields, row),
                first_date=first_date,
                last_date=last_date,
            )


def participant_in(row: Row, column: str, participants: Mapping[str, Participant]) -> Participant:
    if row.text(column) not in participants:
        raise row.fault(f"{column} is {row.text(column)!r}, which participants.csv does not list")
    return participants[row.text(column)]


def _date(row: Row, column: str) -> date | None:
    return row.date(column) if row.text(column) else None


def _own_fields(fields: type[Fields], row: Row) -> dict[str, Any]:
    """The rulebook's own columns. A blank cell takes the field's default."""
    return {name: _cell(row, name, field.annotation) for name, field in fields.model_fields.items() if row.text(name)}


def _cell(row: Row, column: str, annotation: Any) -> Any:
    kinds = _kinds(annotation)
    if bool in kinds:
        return row.yes_no(column)
    if kinds & {Decimal, int}:
        return row.decimal(column)
    if date in kinds:
        return row.date(column)
    return row.text(column).lower().replace(" ", "-") if Literal in kinds else row.text(column)


def _kinds(annotation: Any) -> set[Any]:
    """The types within an annotation, however it is wrapped."""
    if get_origin(annotation) is Literal:
        return {Literal}
    inner = [_kinds(part) for part in get_args(annotation)]
    return set().union(*inner) if inner else {annotation} if isinstance(annotation, type) else set()
