"""The names, titles and formulas that a statement shows: today's on a draft, and those of its issue ever after."""

from collections.abc import Collection, Sequence
from dataclasses import fields
from datetime import date
from typing import Any

from django.db import connection
from django.db.models import F, OuterRef, QuerySet, Subquery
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
    return (
        statement.words
        if statement.issued_at
        else _todays_words(statement, _shared_words(statement.program, statement.month))
    )


def charges_of(statement: Statement) -> dict[str, ChargeWords]:
    """By name, in the statement's order."""
    # Empty only if the program's rulebook was not installed during the upgrade that stored the words.
    if statement.issued_at and statement.words.charges:
        return {each["name"]: ChargeWords(**each) for each in statement.words.charges}
    return dict(settlement_rules(statement.program, statement.month).charge_named)


def participant_name(path: str = "") -> Coalesce:
    """For sorting and searching. `path` leads to the statement, like `statement__`."""
    return Coalesce(f"{path}words__participant_name", f"{path}participant__name")


def with_facility_names(statement: Statement, rows: QuerySet[Any, Any]) -> QuerySet[Any, Any]:
    """Give rows that have a `facility` its `name` on the statement."""
    issued = _issued_names(statement)
    # A look-up for each row is five times slower, so it waits for a rename. A join to a new issue's names could be far
    # worse, since Postgres has no statistics of them.
    if statement.issued_at and issued.exclude(name=F("facility__name")).exists():
        return rows.annotate(name=Subquery(issued.filter(facility=OuterRef("facility")).values("name")))
    return rows.annotate(name=F("facility__name"))


def _issued_names(statement: Statement) -> QuerySet[FacilityName]:
    return FacilityName.unscoped.filter(settlement=statement.settlement_id, status=statement.status)


def facility_names(statement: Statement, ids: Collection[int | None]) -> dict[int | None, str]:
    if statement.issued_at:
        return dict(_issued_names(statement).filter(facility__in=ids).values_list("facility", "name"))
    return dict(Facility.unscoped.filter(program=statement.program_id, pk__in=ids).values_list("pk", "name"))


def facility_name(statement: Statement, facility_id: int | None) -> str | None:
    return facility_names(statement, [facility_id]).get(facility_id)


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
    """Under the program's lock, as a month's statements are issued."""
    shared = _shared_words(program, statements[0].month) if statements else {}
    StatementWords.unscoped.bulk_create(_todays_words(statement, shared) for statement in statements)


def _todays_words(statement: Statement, shared: dict[str, Any]) -> StatementWords:
    own = {"program_id": statement.program_id, "statement_id": statement.pk}
    return StatementWords(**own, participant_name=statement.participant.name, **shared)


def _shared_words(program: Program, month: date) -> dict[str, Any]:
    names = Program.unscoped.values(program_name=F("name"), sponsor_name=F("sponsor__name")).get(pk=program.pk)
    operator = Participant.of(program).filter(role=Role.OPERATOR).order_by("pk").first()
    charges = [
        {field.name: getattr(charge, field.name) for field in fields(ChargeWords)}
        for charge in settlement_rules(program, month).charge_named.values()
    ]
    return {**names, "operator": f"{operator.name} {operator.email}".strip() if operator else "", "charges": charges}
