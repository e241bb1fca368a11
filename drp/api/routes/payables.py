"""Payees, batches for accounts payable, and the payments that come back."""

from typing import Annotated, Any, Literal

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from pydantic import Field

from drp.api.operations import operation
from drp.api.paging import by_id, by_text, filtered, paged, query_with
from drp.api.resources import Resource, visible
from drp.api.routes.participants import PARTICIPANTS
from drp.api.shapes import Dollars, FileBody, Instant, Page, Shape, Trial, Warnings, at
from drp.common.validation import Day, Fields, Name
from registration.actors import Actor
from registration.locking import locked
from registration.models import Participant
from registration.roles import OVERSEERS
from settlement import models
from settlement.billing.payables import batches, layouts, payees, purchase_orders, returned_files
from settlement.billing.payables.finance_settings import Finance, finance_of, set_finance
from settlement.billing.payables.layouts import BatchColumns


class Payee(Shape):
    """A participant's payments in a calendar year, by the day on which each was paid."""

    id: int = Field(description="The participant's.")
    name: str
    vendor_number: str
    paid: Dollars = Field(description="To it.")
    received: Dollars = Field(description="From it.")
    unpaid: Dollars = Field(description="Still to be paid to it, of any year.")
    purchase_order: str = at("order_number", description="The number that its next invoices will carry.")


_FILTERS = by_id(participant="pk") | by_text("name", "vendor_number")


class PayeeQuery(query_with(_FILTERS)):  # type: ignore[misc]
    year: int | None = Field(None, ge=1971, le=2199, description="This year, unless given.")


@operation("GET", "payees/", Page[Payee])
def list_payees(request: HttpRequest, actor: Actor, query: PayeeQuery) -> dict[str, Any]:
    """List each payee's total for a year. A payee sees its own."""
    rows = payees.payees_seen(actor, query.year or actor.program.today().year)
    return paged(request, filtered(rows, _FILTERS, query), query, is_replaced=False)


@PARTICIPANTS.on_row("GET", "purchase-order/", Payee)
def get_purchase_order(actor: Actor, row: Participant) -> Any:
    """Read the number on a participant's later invoices, with the rest of its row in `payees/`."""
    purchase_orders.require_payee(row)
    return payees.payees_seen(actor, actor.program.today().year).get(pk=row.pk)


class NewPurchaseOrder(Fields):
    purchase_order: Annotated[str, Field(max_length=purchase_orders.MOST_CHARACTERS, description="Blank for none.")]


@PARTICIPANTS.on_row("PUT", "purchase-order/", Payee, example={"purchase_order": "PO-4500012"})
def set_purchase_order(actor: Actor, row: Participant, body: NewPurchaseOrder) -> Any:
    """Set the number on a participant's later invoices, as the operator, or as the IOU or ESP that pays them."""
    purchase_orders.set_purchase_order(actor, row, body.purchase_order)
    return get_purchase_order(actor, row)


@operation("GET", "finance-settings/", Finance, readers=OVERSEERS)
def get_finance_settings(actor: Actor) -> Finance:
    """Read the fiscal year's first month, and the sponsor's address on invoices."""
    return finance_of(actor.program)


class NewFinance(Finance):
    """A field that is left out stays as it is."""


@operation("PUT", "finance-settings/", Finance, readers=OVERSEERS, example={"fiscal_first_month": 7})
def set_finance_settings(actor: Actor, body: NewFinance) -> Finance:
    """Change the finance settings, as the operator."""
    return set_finance(actor, body.model_dump(exclude_unset=True))


class VendorNumbers(Shape):
    changed: int
    warnings: Warnings


@operation("POST", "payees/vendor-numbers/", VendorNumbers, readers=OVERSEERS, is_slow=True)
def load_vendor_numbers(actor: Actor, query: Trial, body: FileBody) -> Any:
    """Set vendor numbers from a sheet with the columns payee and vendor_number, as the operator."""
    file: Any = body.file
    act = payees.plan_vendor_numbers if query.dry_run else payees.set_vendor_numbers
    changes = act(actor, file.name, payees.read_vendor_numbers(actor, file.name, file))
    return {"changed": len(changes), "warnings": payees.vendor_effects(actor, changes)[1:]}


@operation("GET", "batch-columns/", BatchColumns, readers=OVERSEERS)
def get_batch_columns(actor: Actor) -> BatchColumns:
    """Read the columns that the next batch will have."""
    return layouts.layout_of(actor.program)


class NewBatchColumns(BatchColumns):
    """It needs vendor_number, amount, and invoice or program_invoice."""


@operation("PUT", "batch-columns/", BatchColumns, readers=OVERSEERS, example=layouts.USUAL.model_dump())
def set_batch_columns(actor: Actor, body: NewBatchColumns) -> BatchColumns:
    """Name and order the columns of the batches to come, as the operator."""
    return layouts.set_layout(actor, body.model_dump())


class PaymentBatch(Shape):
    """Invoices that went to accounts payable together."""

    id: int
    number: int
    made_at: Instant
    username: str
    invoices: int = Field(description="How many it holds.")
    amount: Dollars = at("cents")
    unpaid: int
    removed: int = Field(description="How many were taken out.")


BATCHES = Resource("payment-batches", models.PaymentBatch, PaymentBatch, batches.batches_seen, readers=OVERSEERS)


class NewPaymentBatch(Fields):
    due_by: Day | None = Field(None, description="Null takes every unpaid invoice.")
    digest: Name | None = Field(None, description="From a dry run. It is refused if it would now be different.")


class MadeBatch(Shape):
    id: int | None = Field(description="Null in a dry run.")
    invoices: int
    amount: Dollars
    digest: str
    warnings: Warnings


@operation("POST", "payment-batches/", MadeBatch, status=201, readers=OVERSEERS, example={"due_by": "2026-11-30"})
def make_payment_batch(actor: Actor, query: Trial, body: NewPaymentBatch) -> Any:
    """Put the unpaid invoices that no batch holds into a new one, as the operator."""
    with locked(actor.program):
        plan = batches.plan_batch(actor, body.due_by)
        pk = None if query.dry_run else batches.make_batch(actor, body.due_by, body.digest).pk
    return vars(plan) | {"id": pk, "invoices": len(plan.invoice_ids), "amount": plan.cents}


@BATCHES.on_row("GET", "download/", downloads=["text/csv"])
def download_payment_batch(row: models.PaymentBatch) -> HttpResponseBase:
    """Download a batch's file, which is the same each time but for invoices that are taken out."""
    return batches.batch_file(row)


class Removal(Fields):
    invoices: Annotated[list[Name], Field(max_length=batches.MOST_INVOICES)] | None = Field(
        description="Their numbers, or null for every one that is unpaid."
    )


@BATCHES.change("POST", "remove/", example={"invoices": None})
def remove_from_payment_batch(actor: Actor, row: models.PaymentBatch, body: Removal) -> None:
    """Take out invoices that accounts payable rejected, so that a later batch takes them, as the operator."""
    numbers = {returned_files.invoice_number(actor.program, each) for each in body.invoices or ()}
    batches.remove_from_batch(actor, row, None if body.invoices is None else numbers)


class BatchLine(Shape):
    """An invoice in a batch, with its payee as it then was."""

    id: int
    batch: int = at("batch_id")
    invoice: int = at("invoice_id")
    payee: str = at("payee_name")
    vendor_number: str
    amount: Dollars = at("invoice.cents")
    status: Literal["sent", "paid", "removed"]


Resource(
    "batch-lines",
    models.BatchLine,
    BatchLine,
    visible(models.BatchLine, "invoice"),
    by_id(batch="batch", invoice="invoice"),
    readers=OVERSEERS,
)


class PaymentFile(FileBody):
    date_order: Literal["month-first", "day-first"] | None = Field(None, description="If its dates do not tell.")


class RecordedPayments(Shape):
    paid: int = Field(description="How many invoices were, or in a dry run would be, marked as paid.")
    amount: Dollars
    warnings: Warnings


@operation("POST", "payments/", RecordedPayments, readers=OVERSEERS, is_slow=True)
def record_payments(actor: Actor, query: Trial, body: PaymentFile) -> Any:
    """Mark invoices as paid from accounts payable's file, all or none, as the operator. The file is not kept."""
    file: Any = body.file
    act = returned_files.plan_payments if query.dry_run else returned_files.record_payments
    plan = act(actor, file.name, returned_files.read_payments(actor, file.name, file, body.date_order))
    return {"paid": len(plan.new), "amount": plan.cents, "warnings": plan.warnings}
