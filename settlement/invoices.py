"""Invoices for final statements, and their payment."""

from datetime import date

from django.db.models import Max

from drp.common.hours import DAY
from drp.common.money import dollars
from drp.common.refusals import Refusal
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Participant
from registration.roles import Role
from settlement.models import Invoice, Statement


def make_invoice(actor: Actor, statement: Statement) -> Invoice | None:
    """Under the program's lock. An agent with no money of its own gets none."""
    program, participant = actor.program, statement.participant
    invoices = Invoice.of(program)
    own = invoices.filter(participant=participant).order_by("number")
    earlier = own.filter(statement__month=statement.month).select_related("statement").last()
    if statement.passed_cents is not None and not (statement.cents or earlier):
        return None
    invoiced = earlier.statement.cents if earlier else 0
    brought = own.filter(is_carried=True, paid_date=None, brought_to=None).last()
    cents = statement.cents - invoiced + (brought.cents if brought else 0)
    invoice = Invoice.unscoped.create(
        program=program,
        number=(invoices.aggregate(last=Max("number"))["last"] or 0) + 1,
        statement=statement,
        participant=participant,
        issued_date=program.today(),
        due_date=program.today() + program.rules(statement.month).payment_days * DAY,
        invoiced_cents=invoiced,
        brought_from=brought,
        cents=cents,
        is_carried=cents < 0 and _is_paid_by_the_program(participant),
    )
    after = {"number": str(invoice), "amount": dollars(cents), "due": invoice.due_date}
    audit.record(actor, "issue-invoice", invoice, after=after, concerns=participant)
    return invoice


def _is_paid_by_the_program(participant: Participant) -> bool:
    """The others fund it, so their negative balance is a bill."""
    return participant.role == Role.AGGREGATOR


def record_payment(actor: Actor, invoice: Invoice, paid_date: date | None, reference: str = "") -> Invoice:
    """Mark an invoice as paid on a day, or with None as not paid after all."""
    actor.require(Role.OPERATOR, to="record payments")
    program = actor.program
    if len(reference) > 200 or not reference.isprintable():
        raise Refusal("bad-field", "A payment's reference is one line of at most 200 characters.")
    with locked(program):
        if invoice.program_id != program.pk:
            raise Refusal("not-permitted", "The invoice is not one of this program's.")
        invoice.refresh_from_db(from_queryset=Invoice.of(program))
        if later := Invoice.of(program).filter(brought_from=invoice).first():
            raise Refusal("wrong-status", f"Its balance was carried to {later}. Record the payment there.")
        if not invoice.cents:
            raise Refusal("wrong-status", f"Nothing is due on {invoice}.")
        if paid_date and not invoice.issued_date <= paid_date <= program.today():
            raise Refusal("bad-field", f"It can have been paid from {invoice.issued_date} to {program.today()}.")
        before = {"paid": invoice.paid_date, "reference": invoice.reference}
        invoice.paid_date, invoice.reference = paid_date, reference if paid_date else ""
        invoice.save(update_fields=["paid_date", "reference"])
        after = {"paid": invoice.paid_date, "reference": invoice.reference}
        audit.record(actor, "record-payment", invoice, before=before, after=after, concerns=invoice.participant)
    return invoice


def invoice_lines(invoice: Invoice) -> list[tuple[str, int]]:
    """What it is made of, in cents, and last its balance."""
    statement = invoice.statement
    lines = [(f"Statement for {statement.month:%B %Y}, version {statement.version}", statement.cents)]
    if invoice.invoiced_cents:
        lines.append(("Less what was invoiced for its earlier version", -invoice.invoiced_cents))
    if invoice.brought_from:
        lines.append((f"Brought forward from {invoice.brought_from}", invoice.brought_from.cents))
    if invoice.is_carried and not invoice.paid_date:
        return [*lines, ("Balance carried forward", invoice.cents)]
    lines.append((f"Payable {'by' if invoice.cents < 0 else 'to'} {statement.participant_name}", invoice.cents))
    if invoice.paid_date:
        lines += [(f"Less what was paid on {invoice.paid_date:%-d %b %Y}", -invoice.cents), ("Left to pay", 0)]
    return lines
