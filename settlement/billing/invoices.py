"""Invoices for final statements, and their payment."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Max

from drp.common.display import money
from drp.common.hours import DAY
from drp.common.money import dollars
from drp.common.refusals import Refusal
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Participant, Program
from registration.roles import Role
from settlement.billing.news import tell_of_payments
from settlement.models import Invoice, PaymentBatch, Statement


def plan_invoices(program: Program, month: date, statements: Sequence[Statement]) -> list[Invoice]:
    """Those of a month's final statements, not yet saved. An agent with no money of its own gets none."""
    stored = Invoice.of(program).order_by("number")
    invoiced = dict(stored.filter(statement__month=month).values_list("participant", "statement__cents"))
    carried = {each.participant_id: each for each in stored.filter(is_carried=True, paid_date=None, brought_to=None)}
    last, today = stored.aggregate(last=Max("number", default=0))["last"], program.today()
    planned: list[Invoice] = []
    for statement in statements:
        participant = statement.participant
        if statement.passed_cents is not None and not (statement.cents or participant.pk in invoiced):
            continue
        earlier, brought = invoiced.get(participant.pk, 0), carried.get(participant.pk)
        cents = statement.cents - earlier + (brought.cents if brought else 0)
        planned.append(
            Invoice(
                program=program,
                number=last + len(planned) + 1,
                statement=statement,
                participant=participant,
                issued_date=today,
                due_date=today + program.rules(month).payment_days * DAY,
                invoiced_cents=earlier,
                brought_from=brought,
                cents=cents,
                is_carried=cents < 0 and _is_paid_by_the_program(participant),
            )
        )
    return planned


def issue_invoice(actor: Actor, invoice: Invoice) -> None:
    """Under the program's lock, which it was planned under too."""
    invoice.save()
    after = {"number": str(invoice), "amount": dollars(invoice.cents), "due": invoice.due_date}
    audit.record(actor, "issue-invoice", invoice, after=after, concerns=invoice.participant)


def _is_paid_by_the_program(participant: Participant) -> bool:
    """The others fund it, so their negative balance is a bill."""
    return participant.role == Role.AGGREGATOR


def check_payment(program: Program, invoice: Invoice, paid_date: date | None, reference: str) -> None:
    if len(reference) > 200 or not reference.isprintable():
        raise Refusal("bad-field", "A payment's reference is one line of at most 200 characters.")
    if later := Invoice.of(program).filter(brought_from=invoice).first():
        raise Refusal("wrong-status", f"Its balance was carried to {later}. Record the payment there.")
    if not invoice.cents:
        raise Refusal("wrong-status", f"Nothing is due on {invoice}.")
    if paid_date and not invoice.issued_date <= paid_date <= program.today():
        raise Refusal("bad-field", f"It can have been paid from {invoice.issued_date} to {program.today()}.")


def batch_of(invoice: Invoice) -> PaymentBatch | None:
    return PaymentBatch.unscoped.filter(lines__invoice=invoice, lines__removed_at=None).first()


def payment_effects(invoice: Invoice, paid_date: date | None, reference: str) -> list[str]:
    """What recording it would do beyond marking an unpaid invoice as paid."""

    def payment(day: date, text: str) -> str:
        return f"{day:%-d %b %Y}, with {f'the reference {text}' if text else 'no reference'}"

    size = money(abs(invoice.cents))
    if not invoice.paid_date:
        kept_off = f"The {size} that {invoice.participant} owes will not go onto its next invoice."
        if paid_date and (batch := batch_of(invoice)):
            return [f"{invoice} went to accounts payable in {batch}. See that it is not paid twice."]
        return [kept_off] if paid_date and invoice.is_carried else []
    recorded = f"The payment of {payment(invoice.paid_date, invoice.reference)},"
    if not paid_date:
        then = f"go onto the next invoice of {invoice.participant}" if invoice.is_carried else "be due again"
        return [f"{recorded} will be taken back.", f"{size} will {then}."]
    is_same = (paid_date, reference) == (invoice.paid_date, invoice.reference)
    return [] if is_same else [f"{recorded} will be replaced by one of {payment(paid_date, reference)}."]


def record_payment(actor: Actor, invoice: Invoice, paid_date: date | None, reference: str = "") -> Invoice:
    """Mark an invoice as paid on a day, or with None as not paid after all."""
    actor.require_money(Role.OPERATOR, to="record payments")
    program = actor.program
    with locked(program):
        if invoice.program_id != program.pk:
            raise Refusal("not-permitted", "The invoice is not one of this program's.")
        invoice.refresh_from_db(from_queryset=Invoice.of(program))
        check_payment(program, invoice, paid_date, reference)
        before = {"paid": invoice.paid_date, "reference": invoice.reference}
        invoice.paid_date, invoice.reference = paid_date, reference if paid_date else ""
        invoice.save(update_fields=["paid_date", "reference"])
        after = {"paid": invoice.paid_date, "reference": invoice.reference}
        audit.record(actor, "record-payment", invoice, before=before, after=after, concerns=invoice.participant)
        if after != before:
            tell_of_payments(program, [(invoice, invoice.paid_date, invoice.reference)])
    return invoice


def invoice_lines(invoice: Invoice) -> list[tuple[str, int]]:
    """What it is made of, in cents, and last its balance. What is payable has no sign, since its words say who pays."""
    statement = invoice.statement
    lines = [(f"Statement for {statement.month:%B %Y}, version {statement.version}", statement.cents)]
    if invoice.invoiced_cents:
        lines.append(("Less what was invoiced for its earlier version", -invoice.invoiced_cents))
    if invoice.brought_from:
        lines.append((f"Brought forward from {invoice.brought_from}", invoice.brought_from.cents))
    if invoice.is_carried and not invoice.paid_date:
        return [*lines, ("Balance carried forward", invoice.cents)]
    lines.append((f"Payable {'by' if invoice.cents < 0 else 'to'} {statement.participant_name}", abs(invoice.cents)))
    if invoice.paid_date:
        lines += [(f"Less what was paid on {invoice.paid_date:%-d %b %Y}", -abs(invoice.cents)), ("Left to pay", 0)]
    return lines
