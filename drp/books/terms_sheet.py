"""Many customers' terms from one sheet."""

import re
from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal

from drp.books.log import books_locked, require_bookkeeper
from drp.books.terms import NewTerms, late_warnings, plan_terms, set_terms
from drp.common.pages import is_id
from drp.common.refusals import BadFile, Refusal
from drp.common.tables import limits
from drp.common.tables.questions import quoted
from drp.common.tables.sheets import Row, read_sheet
from drp.common.validation import validated
from registration.actors import Actor
from registration.models import Customer

MOST_ROWS = 200_000
MOST_BYTES = 32 * limits.MIB
_TERMS = ("percent", "rate", "penalties")


def check_size(name: str, size: int) -> None:
    if size > MOST_BYTES:
        raise BadFile(name, f"it is larger than the limit of {limits.size(MOST_BYTES)}; split it")


def _customer(row: Row, names: Mapping[int, str], ids: Mapping[str, list[int]]) -> int:
    name, pk = row.text("customer"), row.text("customer_id")
    if pk:
        if not is_id(pk) or int(pk) not in names:
            raise row.fault(f"you have no customer with the id {quoted(pk)}")
        # Our own CSV puts an apostrophe before a name that looks like a formula.
        if name and names[int(pk)] not in (name, name.removeprefix("'")):
            raise row.fault(f"customer {pk} is {quoted(names[int(pk)])}, not {quoted(name)}")
        return int(pk)
    found = ids.get(row.filled("customer"), [])
    if len(found) != 1:
        advice = "; give its customer_id" if found else ""
        raise row.fault(f"you have {len(found) or 'no'} customers named {quoted(name)}{advice}")
    return found[0]


def _percent(row: Row, column: str) -> Decimal:
    """Excel writes a cell of 80% to a CSV file with its sign, and to a workbook as 0.8."""
    if signed := re.fullmatch(r"(\d{1,3}(?:[.,]\d+)?)\s?%", row.text(column)):
        return Decimal(signed[1].replace(",", "."))
    if 0 < (percent := row.decimal(column)) <= 1:
        raise row.fault(f"percent is {percent}, which may be a fraction; write 80% as 80, in a plain cell")
    return percent


def _terms(row: Row, customer: int) -> NewTerms:
    readers = {"percent": _percent, "rate": Row.decimal}
    figures = {column: read(row, column) for column, read in readers.items() if not row.is_blank(column)}
    passes = bool(figures or row.text("penalties")) and row.yes_no("penalties")
    values = {"customer": customer, "first_month": row.month("from"), "passes_penalties": passes, **figures}
    try:
        return validated(NewTerms, values, "bad-field")
    except Refusal as refusal:
        raise row.fault(refusal.message.rstrip(".")) from None


def load_terms(actor: Actor, name: str, data: bytes, *, replaces: bool = False) -> tuple[int, list[str]]:
    """How many terms changed, and any warnings. Those of the same month are replaced only if that is asked for."""
    require_bookkeeper(actor, to="set customers' terms")
    check_size(name, len(data))
    optional = ("customer", "customer_id", *_TERMS)
    sheet = read_sheet(name, data, required=["from"], optional=optional, most_rows=MOST_ROWS)
    if not {"percent", "rate"} & set(sheet.columns):
        raise BadFile(name, "no column is headed percent or rate")
    names, ids = dict(Customer.visible_to(actor).values_list("pk", "name")), defaultdict(list)
    for pk, each in names.items():
        ids[each].append(pk)
    given, rows = [], dict[object, Row]()
    for row in (each for each in sheet if any(map(each.text, ("from", *_TERMS)))):
        given.append(terms := _terms(row, _customer(row, names, ids)))
        if (first := rows.setdefault((terms.customer, terms.first_month), row)) is not row:
            raise row.fault(f"line {first.line} has the same customer and month")
    if not given:
        raise BadFile(name, "no row has terms")
    with books_locked(actor.party):
        if replaced := [] if replaces else [old for old, _ in plan_terms(actor, given) if old]:
            old = replaced[0]
            raise rows[old.customer_id, old.first_month].fault(
                f"it would replace the terms from {old.first_month:%B %Y} ({old}). Rows that replace terms: "
                f"{len(replaced):,}. If you mean that, send the sheet again and ask to replace them"
            )
        stored = set_terms(actor, given)
    late = late_warnings(actor, min(each.first_month for each in stored)) if stored else []
    return len(stored), [*sheet.warnings, *late]
