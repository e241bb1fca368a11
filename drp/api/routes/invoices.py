"""Invoices, disputes and adjustments."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import Field

from drp.api.operations import operation
from drp.api.paging import Filter, by_id, by_month
from drp.api.resources import Resource, visible, whole, with_more
from drp.api.routes.facilities import FACILITIES
from drp.api.routes.participants import PARTICIPANTS
from drp.api.routes.statements import AGGREGATOR_ABOUT, RESOURCE_ABOUT, STATEMENTS, facility_of, holder_of
from drp.api.shapes import Amount, Dollars, Id, Instant, Named, Page, Reason, Shape, Text, YearMonth, at
from drp.common.validation import Day, Fields, Month, Name
from registration.actors import Actor
from settlement import models
from settlement.billing import adjustments, disputes, invoices
from settlement.billing.disputed_lines import gain_warnings
from settlement.billing.payables.invoice_statuses import GROUPS, invoices_seen, status_totals, with_status


class Invoice(Shape):
    """What a final statement adds to earlier versions of its month, with any balance brought forward."""

    id: int
    number: str = at("name", examples=["INV-00012"])
    participant: Named = at("holder", description="With the name that it had when this was issued.")
    statement: int = at("statement_id")
    month: YearMonth = at("statement.month")
    issued_date: date
    due_date: date
    already_invoiced: Dollars = at("invoiced_cents")
    brought_from: int | None = at("brought_from_id")
    balance: Dollars = at("cents")
    status: Literal["paid", "carried-forward", "nothing-due", "overdue", "due"]
    paid_date: date | None
    reference: str
    purchase_order: str = at("statement.words.purchase_order", description="As it was issued, like the addresses.")
    participant_address: str = at("statement.words.participant_address")
    sponsor_name: str = at("statement.words.sponsor_name")
    sponsor_address: str = at("statement.words.sponsor_address")


InvoiceGroup = Literal[*GROUPS]  # type: ignore[valid-type]
_INVOICE_FILTERS = by_month("statement__month") | by_id(participant="participant", statement="statement")


def _with_names(actor: Actor, row: models.Invoice) -> Any:
    return with_more(row, name=str(row), holder=holder_of(row.statement))


INVOICES = Resource(
    "invoices",
    models.Invoice,
    Invoice,
    invoices_seen,
    _INVOICE_FILTERS | {"status": Filter(InvoiceGroup, with_status, "`unpaid` is `due` and `overdue` together.")},
    each=_with_names,
)


class InvoiceTotal(Shape):
    """`unpaid` is `due` and `overdue` together. A balance that was carried forward is also in the next invoice."""

    status: InvoiceGroup
    invoices: int
    to_participants: Dollars = at("to_cents")
    from_participants: Dollars = at("by_cents")


class InvoiceTotalsQuery(Fields):
    month: Month | None = None
    participant: Id | None = None
    statement: Id | None = None


@operation("GET", "invoice-totals/", Page[InvoiceTotal])
def list_invoice_totals(actor: Actor, query: InvoiceTotalsQuery) -> dict[str, Any]:
    """Count and add up the invoices of each status."""
    conditions = (_INVOICE_FILTERS[name].condition(value) for name, value in query if value is not None)
    return whole([each._asdict() for each in status_totals(invoices_seen(actor).filter(*conditions))])


class Payment(Fields):
    paid_date: Day | None = Field(description="Null marks it as not paid after all.")
    reference: Annotated[str, Field(max_length=200)] = ""


@INVOICES.change("PUT", "payment/", example={"paid_date": "2026-10-20", "reference": "ACH 5512"}, resets=("reference",))
def record_payment(actor: Actor, row: models.Invoice, body: Payment) -> None:
    """Record an invoice's payment, as the operator."""
    invoices.record_payment(actor, row, body.paid_date, body.reference)


DisputeStatus = Literal[*models.Dispute.Status.values]  # type: ignore[valid-type]


class Dispute(Shape):
    """An objection to one line of an issued statement: a charge, for a facility or a resource if it has one."""

    id: int
    statement: int = at("statement_id")
    participant: Named = at("holder")
    month: YearMonth = at("statement.month")
    facility: Named | None = at("named_facility")
    resource: str | None = Field(description=RESOURCE_ABOUT)
    aggregator: int | None = at("aggregator_id", description=AGGREGATOR_ABOUT)
    charge: str
    amount: Dollars = at("cents", description="The line's.")
    reason: str
    raised_at: Instant
    status: DisputeStatus
    answer: str
    closed_at: Instant | None


def _as_on_the_statement(actor: Actor, row: Any) -> Any:
    return with_more(
        row, holder=holder_of(row.statement), named_facility=facility_of(row.facility_id, row.facility_name)
    )


DISPUTES = Resource(
    "disputes",
    models.Dispute,
    Dispute,
    disputes.disputes_seen,
    by_month("statement__month") | by_id(statement="statement") | {"status": Filter(DisputeStatus, "status")},
    each=_as_on_the_statement,
)


class NewDispute(Reason):
    statement: Id
    facility: Id | None = None
    resource: Name | None = Field(None, description="In place of a facility: its name, as the entries have it.")
    aggregator: Id | None = Field(None, description="Whose resource that is, if it is not your own.")
    charge: Name


@DISPUTES.create(example={"statement": 1, "facility": 1, "charge": "energy-penalty", "reason": "HE16 is misread."})
def raise_dispute(actor: Actor, body: NewDispute) -> models.Dispute:
    """Dispute a line of your own issued statement."""
    statement = STATEMENTS.found(actor, body.statement)
    return disputes.raise_dispute(
        actor, statement, body.charge, body.facility, body.reason, resource=body.resource, aggregator_id=body.aggregator
    )


@DISPUTES.change("POST", "withdraw/")
def withdraw_dispute(actor: Actor, row: models.Dispute) -> None:
    """Withdraw your dispute."""
    disputes.withdraw_dispute(actor, row)


class DisputeAnswer(Fields):
    status: Literal["upheld", "rejected"]
    answer: Text
    amount: Amount = Field(Decimal(0), description="What the disputing party's statement gains, as an adjustment.")


class AnsweredDispute(Dispute):
    warnings: list[str] = Field(description="How the line has moved, and what else has come back on it.")


_ANSWER = {"status": "upheld", "answer": "The meter was wrong.", "amount": "120.00"}


@DISPUTES.on_row("POST", "answer/", AnsweredDispute, example=_ANSWER, may_wait=True)
def answer_dispute(actor: Actor, row: models.Dispute, body: DisputeAnswer) -> Any:
    """Uphold or reject a dispute, as the operator."""
    cents = adjustments.cents_of(body.amount)
    disputes.answer_dispute(actor, row, upheld=body.status == "upheld", answer=body.answer, cents=cents)
    warnings = [*gain_warnings(row, cents), *adjustments.adjustment_warnings(row.adjustment)] if cents else []
    return with_more(DISPUTES.shown(actor, row.pk), warnings=warnings)


class Adjustment(Shape):
    """An amount that the operator adds to a participant's month. A wrong one is undone by its opposite."""

    id: int
    month: YearMonth
    participant: Named
    facility: Named | None
    resource: str | None = Field(description=RESOURCE_ABOUT)
    amount: Dollars = at("cents")
    reason: str
    posted_at: Instant


Resource(
    "adjustments",
    models.Adjustment,
    Adjustment,
    visible(models.Adjustment, "participant", "facility"),
    by_month() | by_id(participant="participant"),
)


class NewAdjustment(Reason):
    month: Month
    participant: Id
    facility: Id | None = Field(None, description="Without one, the sponsor bears the amount.")
    resource: Name | None = Field(None, description="In place of a facility: the name of one of its resources.")
    amount: Amount


class PostedAdjustment(Adjustment):
    warnings: list[str] = Field(description="The earlier adjustments that it may repeat.")


_ADJUSTMENT = {"month": "2026-07", "participant": 3, "amount": "250.00", "reason": "Force majeure."}


@operation("POST", "adjustments/", PostedAdjustment, status=201, example=_ADJUSTMENT, may_wait=True)
def post_adjustment(actor: Actor, body: NewAdjustment) -> Any:
    """Add an amount to a participant's month, as the operator."""
    participant = PARTICIPANTS.found(actor, body.participant)
    facility = FACILITIES.found(actor, body.facility) if body.facility else None
    cents = adjustments.cents_of(body.amount)
    posted = adjustments.post_adjustment(actor, body.month, participant, facility, cents, body.reason, body.resource)
    return with_more(posted, warnings=adjustments.adjustment_warnings(posted))
