"""A customer's statement, and the sums of a payout list, as tables."""

from decimal import Decimal

from django.db.models import QuerySet
from django.utils import timezone

from drp.books.dividing import Line
from drp.books.models import CustomerStatement, PayoutList, describe_rate
from drp.common.exact import plain
from registration.actors import Actor
from settlement.documents import Cell, Cents, Document, Table
from settlement.models import Status


def statements_seen(actor: Actor) -> QuerySet[CustomerStatement]:
    return CustomerStatement.visible_to(actor).select_related("payout_list__statement")


def lines_of(statement: CustomerStatement) -> list[Line]:
    return sorted((Line(*each) for each in statement.details["lines"]), key=lambda line: line.name)


def kw_of(line: Line) -> Decimal | None:
    return None if line.watts is None else plain(Decimal(line.watts).scaleb(-3))


def status_of(statement: CustomerStatement) -> str:
    """draft until its list is issued, and then as the aggregator's own statement is: preliminary or final."""
    return statement.payout_list.statement.status if statement.payout_list.issued_at else Status.DRAFT.value


def file_stem(statement: CustomerStatement) -> str:
    return f"statement-{statement.payout_list.month:%Y-%m}-customer-{statement.customer_id}-v{statement.version}"


def _facilities(statement: CustomerStatement) -> Table:
    lines, rate = lines_of(statement), statement.details["rate"]
    columns: dict[str, list[Cell]] = {"Facility": [*(line.name for line in lines), "Total"]}
    # A percent beside the amount would tell what the program pays the aggregator.
    note = "Your agreed share of what each facility earned." if statement.terms else "No terms are in force."
    if rate is not None:
        kind = statement.payout_list.kw_kind
        columns["kW"] = [*map(kw_of, lines), ""]
        note = f"{describe_rate(Decimal(rate))} for each kW "
        note += "committed for the month." if kind == "committed" else "reduced, on average over the month's events."
    amounts = {"Amount": [line.pay + line.passed for line in lines]}
    if any(line.passed for line in lines):
        amounts = {"Earned": [line.pay for line in lines], "Penalties": [line.passed for line in lines]} | amounts
    columns |= {title: [*map(Cents, cents), Cents(sum(cents))] for title, cents in amounts.items()}
    *rows, total = zip(*columns.values(), strict=True)
    return Table("By facility", list(columns), rows, total, note)


def statement_document(statement: CustomerStatement) -> Document:
    """All that the customer may read, and no more."""
    payouts, status = statement.payout_list, status_of(statement)
    items = {
        "Less your earlier statement of this month": -statement.earlier_cents,
        "Balance brought forward": statement.brought_cents,
        "Balance carried to your next statement": -statement.carried_cents,
    }
    rows: list[list[Cell]] = [[f"{payouts.month:%B %Y}", Cents(statement.cents)]]
    rows += [[title, Cents(cents)] for title, cents in items.items() if cents]
    note = "The figures may yet change. Any difference comes on a later statement." * (status == Status.PRELIMINARY)
    payment = Table("Payment", ["Item", "Amount"], rows, ["To be paid to you", Cents(statement.payout_cents)], note)
    issued = payouts.issued_at and timezone.localtime(payouts.issued_at).date()
    return Document(
        payouts.aggregator_name,
        f"Statement for {statement.customer_name}, {payouts.month:%B %Y}",
        [payment, _facilities(statement)],
        facts=[
            ("Program", payouts.program_name),
            ("Status", status.capitalize() + f", version {statement.version}" * (statement.version > 1)),
            ("Date", issued),
        ],
    )


def working_table(statement: CustomerStatement) -> Table:
    """For the aggregator alone."""
    lines = lines_of(statement)
    sums = [(each.earnings, each.penalties, each.pay + each.passed) for each in lines]
    cells = [[*map(Cents, each), Cents(each[0] + each[1] - each[2])] for each in sums]
    return Table(
        "Your own working",
        ["Facility", "Earnings", "Penalties", "Customer's", "You keep"],
        [[line.name, *row] for line, row in zip(lines, cells, strict=True)],
        ["Total", *(Cents(sum(column)) for column in zip(*cells, strict=True))],
        f"{statement.terms or 'No terms'}. The customer does not see this table.",
    )


def sums_table(payouts: PayoutList) -> Table:
    items = {
        "Payouts to customers": payouts.payout_cents,
        "Margin: kept under the terms": payouts.kept_cents,
        "Margin: fees, costs and adjustments": payouts.own_cents,
        "Margin: negative balances recovered, less those carried forward": payouts.recovered_cents,
        "Divided by earlier lists of the month": payouts.earlier_cents,
    }
    rows = [(title, Cents(cents)) for at, (title, cents) in enumerate(items.items()) if cents or at < 2]
    return Table("How it adds up", ["Item", "Amount"], rows, ["Your statement", Cents(payouts.statement_cents)])
