"""The names, titles and formulas that a statement shows: today's on a draft, and those of its issue ever after."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from django.db import connection
from django.db.models import F, FilteredRelation, Q, QuerySet
from django.db.models.functions import Coalesce

from registration.models import Facility, Participant, Program
from registration.roles import Role
from settlement.charges import ChargeWords
from settlement.models import FacilityName, Settlement, Statement, StatementWords
from settlement.rulebook import settlement_rules

_KEEP_FACILITY_NAMES = """
    INSERT INTO settlement_facilityname (program_id, settlement_id, status, facility_id, name)
    SELECT program_id, %(settlement)s, %(status)s, id, name FROM registration_facility WHERE program_id = %(program)s
    ON CONFLICT DO NOTHING
"""


def words_of(statement: Statement) -> StatementWords:
    """A draft's are not stored."""
    return statement.words if statement.issued_at else _todays_words(statement, _shared_words(statement.program))


def charges_of(statement: Statement) -> dict[str, ChargeWords]:
    """By name, in the statement's order."""
    # Empty only if the program's rulebook was not installed during the upgrade that stored the words.
    if statement.issued_at and statement.words.charges:
        return {each["name"]: ChargeWords(**each) for each in statement.words.charges}
    return dict(settlement_rules(statement.program).charge_named)


def participant_name(path: str = "") -> Coalesce:
    """For sorting and searching. `path` leads to the statement, like `statement__`."""
    return Coalesce(f"{path}words__participant_name", f"{path}participant__name")


def with_facility_names(statement: Statement, rows: QuerySet[Any, Any]) -> QuerySet[Any, Any]:
    """Give rows that have a `facility` its `name` on the statement."""
    if not statement.issued_at:
        return rows.annotate(name=F("facility__name"))
    issue = Q(
        facility__issued_names__settlement=statement.settlement_id, facility__issued_names__status=statement.status
    )
    return rows.annotate(issued=FilteredRelation("facility__issued_names", condition=issue), name=F("issued__name"))


def facility_name(statement: Statement, facility_id: int | None) -> str | None:
    facilities = Facility.unscoped.filter(program=statement.program_id, pk=facility_id)
    issued = FacilityName.unscoped.filter(settlement=statement.settlement_id, status=statement.status)
    rows = issued.filter(facility=facility_id) if statement.issued_at else facilities
    return rows.values_list("name", flat=True).first() if facility_id else None


def line_name(statement: Statement, facility_id: int | None, charge: str) -> str:
    """`Cold Store: Energy penalty`."""
    return ": ".join(filter(None, [facility_name(statement, facility_id), charges_of(statement)[charge].title]))


def keep_facility_names(settlement: Settlement, status: str) -> None:
    """In the transaction that issues. It writes a row for each facility, so it comes before the program's lock."""
    with connection.cursor() as cursor:
        cursor.execute(
            _KEEP_FACILITY_NAMES, {"program": settlement.program_id, "settlement": settlement.pk, "status": status}
        )


def keep_words(program: Program, statements: Sequence[Statement]) -> None:
    """Under the program's lock, as the statements are issued."""
    shared = _shared_words(program)
    StatementWords.unscoped.bulk_create(_todays_words(statement, shared) for statement in statements)


def _todays_words(statement: Statement, shared: dict[str, Any]) -> StatementWords:
    own = {"program_id": statement.program_id, "statement_id": statement.pk}
    return StatementWords(**own, participant_name=statement.participant.name, **shared)


def _shared_words(program: Program) -> dict[str, Any]:
    names = Program.unscoped.values(program_name=F("name"), sponsor_name=F("sponsor__name")).get(pk=program.pk)
    operator = Participant.of(program).filter(role=Role.OPERATOR).order_by("pk").first()
    charges = [
        {field.name: getattr(charge, field.name) for field in fields(ChargeWords)}
        for charge in settlement_rules(program).charge_named.values()
    ]
    return {**names, "operator": f"{operator.name} {operator.email}".strip() if operator else "", "charges": charges}
