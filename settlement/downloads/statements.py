"""A statement as a document: the PDF has its sums and invoice, the CSV its entries, and the workbook everything."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from itertools import islice
from operator import itemgetter
from typing import Any

from django.db.models import Sum
from django.utils.text import slugify

from registration.actors import Actor
from settlement.analysis.performance import figures_seen, hours_seen
from settlement.billing import statement_lines as lines
from settlement.billing.differences import Causes, charges_compared, differences, is_restated
from settlement.billing.entry_keys import entry_keys
from settlement.billing.entry_times import EntryTimes
from settlement.billing.invoices import invoice_lines
from settlement.billing.issued_wording import charges_of, with_facility_names, with_line_names, words_of
from settlement.documents import Cell, Cents, Document, Table
from settlement.downloads.facility_columns import ID_HEADINGS, FacilityColumns
from settlement.engine.causes import causes_in_words
from settlement.ledger import ZONE
from settlement.models import Invoice, Statement
from settlement.rulebook import settlement_rules

_ENTRIES_AT_ONCE = 5000
_METERS_ON_PAPER = 10


def file_stem(statement: Statement) -> str:
    name = slugify(statement.participant_name)[:60] or "statement"
    return f"{name}-{statement.month:%Y-%m}-v{statement.version}-{statement.status}"


def statement_document(actor: Actor, statement: Statement, ending: str) -> Document:
    """`ending` is pdf, csv or xlsx."""
    invoice = Invoice.of(actor.program).filter(statement=statement).first()
    detailed, keys = lines.shows_facilities(actor, statement), FacilityColumns(actor, statement)
    if ending == "csv":
        tables = [_entries(statement, keys, invoice) if detailed else _zones(statement, with_version=True)]
    else:
        tables = [*([_invoice(invoice)] if invoice else []), _charges(statement)]
        tables += (
            [*_customers(statement, ending), _facilities(statement, keys, ending)] if detailed else [_zones(statement)]
        )
        if detailed and is_restated(statement):
            tables.append(_differences(statement, keys, each_entry=ending == "xlsx"))
        if detailed and ending == "xlsx":
            tables += [_entries(statement, keys, invoice), _hours(actor, statement, keys)]
    title = f"{statement.get_status_display()} statement{f' and invoice {invoice}' if invoice else ''}"
    lead = "Amounts are in US dollars. A positive amount is paid to the participant, and a negative one by it."
    paid = " (paid)" if invoice and invoice.paid_date else ""
    return Document(f"{title}{paid}: {statement.month:%B %Y}", lead, tables, facts=_facts(statement, invoice))


def _facts(statement: Statement, invoice: Invoice | None) -> list[tuple[str, Cell]]:
    program, words = statement.program, words_of(statement)
    issued = statement.issued_at and statement.issued_at.astimezone(program.zone)
    facts: list[tuple[str, Cell]] = [
        ("Participant", f"{words.participant_name} ({statement.participant.get_role_display()})"),
        ("Program", f"{words.program_name}{' (a sandbox: no money moves)' if program.is_sandbox else ''}"),
        ("Sponsor", words.sponsor_name),
        *([("Operator", words.operator)] if words.operator else []),
        ("Version", f"{statement.version}, {statement.status}"),
        ("Issued", issued or "Not yet: the figures may change"),
        ("Total for the month", Cents(statement.total_cents)),
    ]
    if statement.passed_cents is not None:
        facts.append(("Of which passed through", Cents(statement.passed_cents)))
    if invoice:
        facts += [("Invoice", str(invoice)), ("Invoice date", invoice.issued_date), ("Due date", invoice.due_date)]
        facts += _payment(invoice)
        parties = {
            "Purchase order": words.purchase_order,
            "Participant's address": words.participant_address,
            "Sponsor's address": words.sponsor_address,
        }
        facts += [(name, text) for name, text in parties.items() if text]
    return facts


def _payment(invoice: Invoice) -> list[tuple[str, Cell]]:
    if invoice.paid_date:
        return [
            ("Paid on", invoice.paid_date),
            *([("Payment reference", invoice.reference)] if invoice.reference else []),
        ]
    later = Invoice.unscoped.filter(brought_from=invoice).first()
    return [("Carried to", str(later))] if later else []


def _invoice(invoice: Invoice) -> Table:
    *rows, total = ((text, Cents(cents)) for text, cents in invoice_lines(invoice))
    return Table(f"Invoice {invoice}", ["Item", "Amount"], rows, total)


def _summed(title: str, headings: list[str], rows: list[list[Cell]], cents: int, last: Sequence[str] = ()) -> Table:
    """`last` are columns that came after 0.1.0, whose readers count on the place of the amount."""
    total: list[Cell] = ["Total", *[""] * (len(headings) - 1), Cents(cents), *[""] * len(last)]
    return Table(title, [*headings, "Amount", *last], rows, total)


def _charges(statement: Statement) -> Table:
    rows: list[list[Cell]] = [
        [each.charge.title, each.charge.name, each.entries, Cents(each.cents)] for each in lines.by_charge(statement)
    ]
    return _summed("By charge", ["Charge", "Code", "Entries"], rows, statement.total_cents)


def _zones(statement: Statement, *, with_version: bool = False) -> Table:
    charges, last = charges_of(statement), {"Version": statement.version} if with_version else {}
    rows = [
        [row["zone_name"], charges[row["charge"]].title, Cents(row["total"]), *last.values()]
        for row in lines.by_zone(statement)
    ]
    return _summed("By zone", ["Zone", "Charge"], rows, statement.total_cents, list(last))


def _customers(statement: Statement, ending: str) -> list[Table]:
    """With no customer it would repeat the next table. A workbook always has the same sheets."""
    found = list(lines.by_customer(statement))
    if ending == "pdf" and not any(row["customer"] for row in found):
        return []
    rows = [[row["customer"] or row["resource_name"] or "No customer", Cents(row["total"])] for row in found]
    return [_summed("By customer", [lines.owners_heading(statement, "customer")], rows, statement.total_cents)]


def _facilities(statement: Statement, keys: FacilityColumns, ending: str) -> Table:
    most = _METERS_ON_PAPER if ending == "pdf" else None
    rows = [
        [
            *(row["name"] or row["resource_name"] or "No facility", row["customer"], row["zone_name"]),
            *(Cents(row["total"]), *keys.ids(row["facility"]), keys.meters(row["facility"], most=most)),
        ]
        for row in lines.by_facility(statement)
    ]
    heading, last = lines.owners_heading(statement), [*ID_HEADINGS, "Meters"]
    table = _summed(f"By {heading.lower()}", [heading, "Customer", "Zone"], rows, statement.total_cents, last)
    return _for_paper(table) if ending == "pdf" else table


def _for_paper(table: Table) -> Table:
    """With the amount last, and without the later columns that no row fills."""
    amount = table.headings.index("Amount")
    filled = [at for at in range(amount + 1, len(table.headings)) if any(row[at] for row in table.rows)]
    places = [*range(amount), *filled, amount]
    shown: Callable[[Sequence[Cell]], Any] = itemgetter(*places)
    return Table(table.title, shown(table.headings), [shown(row) for row in table.rows], shown(table.total))


def _differences(statement: Statement, keys: FacilityColumns, *, each_entry: bool) -> Table:
    assert statement.previous
    charges = charges_compared(statement)
    title, change = (
        f"Changes from version {statement.version - 1}",
        statement.total_cents - statement.previous.total_cents,
    )
    if each_entry:
        causes, (heading, time) = Causes(statement), _times(statement)
        rows = [
            [
                *(row["name"] or row["resource_name"], charges[row["charge"]].title, row["day"]),
                *(time(row), causes.of(row)),
                *(Cents(row[side]) for side in ("before", "after", "change")),
                *keys.ids(row["facility"]),
            ]
            for row in differences(statement)
        ]
        headings = [lines.owners_heading(statement), "Charge", "Day", heading, "Cause", "Before", "After"]
        return _summed(title, headings, rows, change, ID_HEADINGS)
    before, after = (
        dict(lines.subtotals_of(each).values_list("charge").annotate(Sum("amount")))
        for each in (statement.previous, statement)
    )
    sums = ((charge.title, before.get(name, 0), after.get(name, 0)) for name, charge in charges.items())
    rows = [[charge, *map(Cents, (old, new, new - old))] for charge, old, new in sums if old != new]
    note = f"What changed: {', '.join(causes_in_words(statement.settlement)).lower()}."
    return Table(title, ["Charge", "Before", "After", "Change"], rows, ["Total", "", "", Cents(change)], note)


def _times(statement: Statement) -> tuple[str, Callable[[Mapping[str, Any]], Cell]]:
    """A column's heading, and its cell in a row."""
    if not statement.program.notation.uses_clock:
        return "Hour ending", itemgetter("hour")
    times = EntryTimes(statement.program, statement.month)
    return times.heading, times.of_row


def _entries(statement: Statement, keys: FacilityColumns, invoice: Invoice | None) -> Table:
    charges, (heading, time), month = charges_of(statement), _times(statement), f"{statement.month:%Y-%m}"
    whose = {"Facility": "name", "Resource": "resource_name", "Customer": "enrolment__customer", "Zone": "zone_name"}
    if not settlement_rules(statement.program).resources:
        del whose["Resource"]
    entries = with_line_names(statement, lines.entries_of(statement)).annotate(zone_name=ZONE)
    columns = {*whose.values(), *lines.RESOURCE, "facility", "day", "event", "hour", "charge", "terms", "amount"}
    entries = entries.order_by("resource_name", "name", "day", "hour", "pk").values("pk", "enrolment", *columns)
    owner, issue = itemgetter(*whose.values(), "day"), (statement.version, str(invoice) if invoice else None)
    rows: list[list[Cell]] = []
    found = entries.iterator(_ENTRIES_AT_ONCE)
    while batch := list(islice(found, _ENTRIES_AT_ONCE)):
        key_of = entry_keys(statement, [row["pk"] for row in batch])
        rows += (
            [
                *(month, *owner(row), time(row), row["charge"]),
                *(charges[row["charge"]].explained(row["terms"]), Cents(row["amount"]), key_of[row["pk"]]),
                *(*keys.ids(row["facility"]), keys.meters(row["facility"], row["enrolment"]), *issue),
            ]
            for row in batch
        )
    last = ["Key", *ID_HEADINGS, "Meters", "Version", "Invoice"]
    return Table("Entries", ["Month", *whose, "Day", heading, "Charge", "Working", "Amount", *last], rows)


def _hours(actor: Actor, statement: Statement, keys: FacilityColumns) -> Table:
    figures, notation = figures_seen(actor), actor.program.notation
    unit = notation.energy_unit
    hours = hours_seen(Actor(actor.program, statement.participant, actor.via), statement.settlement)
    hours = with_facility_names(statement, hours)
    columns = ("name", "day", "hour", "is_event", "baseline_wh", "metered_wh", "estimated", "details", "facility")
    found = hours.order_by(*columns[:3]).values_list(*columns)
    rows = [
        [
            *(name, day, notation.hour(hour) if notation.uses_clock else hour, "event" if is_event else "test"),
            *(None if wh is None else notation.energy(wh) for wh in (baseline, metered)),
            as_cell(estimated),
            *(as_cell(details.get(figure.key)) for figure in figures),
            *keys.ids(facility),
        ]
        for name, day, hour, is_event, baseline, metered, estimated, details, facility in found.iterator(5000)
    ]
    headings = ["Facility", "Day", _times(statement)[0], "Kind", f"Baseline ({unit})", f"Metered ({unit})", "Estimated"]
    return Table("Hours", [*headings, *(figure.title for figure in figures), *ID_HEADINGS], rows)


def as_cell(figure: object) -> Cell:
    """One of an hour's details: a choice, a number kept as text, or words."""
    if figure is None or isinstance(figure, bool):
        return {None: None, True: "yes", False: "no"}[figure]
    try:
        return Decimal(str(figure))
    except ArithmeticError:
        return str(figure)
