"""The names, titles and formulas that a statement shows: today's on a draft, and those of its issue ever after."""

from collections.abc import Collection, Sequence
from dataclasses import fields
from datetime import date
from typing import Any

from django.db import connection
from django.db.models import Case, F, OuterRef, QuerySet, Subquery, TextField, Value, When
from django.db.models.functions import Coalesce, Concat

from registration.models import Enrolment, Facility, Participant, Program
from registration.roles import Role
from settlement.billing.line_owners import LineOwner
from settlement.billing.payables.finance_settings import sponsor_address
from settlement.charges import ChargeWords
from settlement.models import Dispute, FacilityName, Settlement, Statement, StatementWords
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
    if statement.participant.role == Role.ESP:
        served = Enrolment.unscoped.filter(esp=statement.participant_id, facility__in=ids)
        ids = set(served.values_list("facility", flat=True))
    if statement.issued_at:
        return dict(_issued_names(statement).filter(facility__in=ids).values_list("facility", "name"))
    return dict(Facility.unscoped.filter(program=statement.program_id, pk__in=ids).values_list("pk", "name"))


def facility_name(statement: Statement, facility_id: int | None) -> str | None:
    return facility_names(statement, [facility_id]).get(facility_id)


def _others_names(statement: Statement) -> dict[int, str]:
    """Those of the aggregators whose resources the holder may pay for, as their own statements then had them."""
    if statement.participant.role != Role.IOU:
        return {}
    aggregators = Participant.unscoped.filter(program=statement.program_id, role=Role.AGGREGATOR)
    names = dict(aggregators.values_list("pk", "name"))
    if statement.issued_at:
        issued = StatementWords.unscoped.filter(
            statement__participant__in=aggregators,
            statement__month=statement.month,
            statement__settlement__lte=statement.settlement_id,
            statement__issued_at__lte=statement.issued_at,
        )
        names |= dict(issued.order_by("pk").values_list("statement__participant", "participant_name"))
    return names


def with_line_names(statement: Statement, rows: QuerySet[Any, Any]) -> QuerySet[Any, Any]:
    """Give entries or subtotals their facility's `name`, or else their `resource_name` and its `aggregator`."""
    others = _others_names(statement) if settlement_rules(statement.program).resources else {}
    whose = (When(participant=pk, then=Concat("resource", Value(f" of {name}"))) for pk, name in others.items())
    return with_facility_names(statement, rows).annotate(
        resource_name=Case(When(resource=None, then=None), *whose, default="resource", output_field=TextField()),
        aggregator=Case(When(resource__isnull=False, then="participant")),
    )


def owner_name(statement: Statement, owner: LineOwner) -> str | None:
    if not owner.resource:
        return facility_name(statement, owner.facility_id)
    whose = _others_names(statement).get(owner.aggregator_id or 0)
    return f"{owner.resource} of {whose}" if whose else owner.resource


def line_name(dispute: Dispute) -> str:
    """`Cold Store: Energy penalty`."""
    name = owner_name(dispute.statement, LineOwner.disputed_in(dispute))
    return ": ".join(filter(None, [name, charges_of(dispute.statement)[dispute.charge].title]))


def keep_facility_names(settlement: Settlement, status: str) -> None:
    """In the transaction that issues. It writes a row for each facility, so it comes before the program's lock."""
    with connection.cursor() as cursor:
        cursor.execute(
            _KEEP_FACILITY_NAMES, {"program": settlement.program_id, "settlement": settlement.pk, "status": status}
        )


def keep_words(program: Program, statements: Sequence[Statement]) -> None:
    """Under the program's lock, as a month's statements are issued."""
    shared = _shared_words(program, statements[0].month) if statements else {}
    own = _invoice_words(program)
    StatementWords.unscoped.bulk_create(_todays_words(each, shared | own[each.participant_id]) for each in statements)


def _todays_words(statement: Statement, shared: dict[str, Any]) -> StatementWords:
    own = {"program_id": statement.program_id, "statement_id": statement.pk}
    return StatementWords(**own, participant_name=statement.participant.name, **shared)


def _invoice_words(program: Program) -> dict[int, dict[str, str]]:
    """By participant. Read under the lock, since an address may have changed since the statements were planned."""
    sponsor = sponsor_address(program)
    rows = Participant.of(program).values_list("pk", "address", "purchase_order__number")
    return {
        pk: {"participant_address": address, "sponsor_address": sponsor, "purchase_order": number or ""}
        for pk, address, number in rows
    }


def _shared_words(program: Program, month: date) -> dict[str, Any]:
    names = Program.unscoped.values(program_name=F("name"), sponsor_name=F("sponsor__name")).get(pk=program.pk)
    operator = Participant.of(program).filter(role=Role.OPERATOR).order_by("pk").first()
    charges = [
        {field.name: getattr(charge, field.name) for field in fields(ChargeWords)}
        for charge in settlement_rules(program, month).charge_named.values()
    ]
    return {**names, "operator": f"{operator.name} {operator.email}".strip() if operator else "", "charges": charges}
