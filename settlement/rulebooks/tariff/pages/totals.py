"""The rows that lie in a row, and what each gives to a total."""

from decimal import Decimal
from functools import cache, partial
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest

from drp.common.listing import Column, Listing
from drp.tariffs.formulas import Node, Total
from drp.tariffs.grains import Grain
from drp.tariffs.tariff import rows_of
from drp.tariffs.values import NoValue
from settlement.documents import shown
from settlement.models import Working
from settlement.rulebooks.tariff.pages.formulas import distinct_terms, worked_out
from settlement.rulebooks.tariff.pages.stored_month import Stored, StoredMonth, of_grain, one_line, within

_TONES = {"Passed": "good", "Left out": "info", "No value": "bad"}


def _rows_in(month: StoredMonth, row: Working, grain: Grain) -> QuerySet[Any, Any]:
    # A row's events and hours were stored in the order in which they passed.
    return month.rows.filter(within(row), of_grain(grain)).order_by("name", "pk")


def listing_of(request: HttpRequest, month: StoredMonth, row: Working, grain: Grain, more: list[Column]) -> Listing:
    whose = Column("Facility", "name", link=month.url)
    has_facilities = grain.is_facility and not row.facility_id
    when = Column("When", month.when, link=None if has_facilities else month.url)
    columns = [*[whose] * has_facilities, *[when] * (grain.span != row.grain.span), *more]
    search, empty = ["name"] * has_facilities, "There are none."
    return Listing(request, "rows", _rows_in(month, row, grain), columns, search, empty, month.settlement.pk)


def name_column(month: StoredMonth, node: Node) -> Column:
    return Column(one_line(node), partial(month.described, node=node), "number", link=partial(month.url, node=node))


def _number(value: Stored) -> str:
    return f"No value: {value.cause}" if isinstance(value, NoValue) else shown(value)


def covered(request: HttpRequest, month: StoredMonth, row: Working, total: Total) -> dict[str, Any]:
    grain = rows_of(total, row.grain)

    @cache
    def verdict(each: Working) -> str:
        test = worked_out(month, each, total.test) if total.test else 1
        return "No value" if isinstance(test, NoValue) else "Passed" if test else "Left out"

    names = distinct_terms(*total.inner)
    columns = [name_column(month, each) for each in names]
    if total.test:
        columns.append(Column(f"Test: {one_line(total.test)}", verdict, tone=lambda each: _TONES[verdict(each)]))
    if (term := total.term) and (total.test or term.source not in {each.source for each in names}):

        def counted(each: Working) -> str | None:
            return _number(worked_out(month, each, term)) if verdict(each) == "Passed" else None

        columns.append(Column(f"Term: {one_line(term)}", counted, "number"))
    if term and total.function == "best_run":
        best = _best_run({each.pk: worked_out(month, each, term) for each in _rows_in(month, row, grain)}, total)
        columns.append(Column("In the best run", lambda each: "Yes" if each.pk in best else None))
    unseen = month.every_row.filter(within(row), of_grain(grain)).count() - _rows_in(month, row, grain).count()
    return {
        "listing": listing_of(request, month, row, grain, columns),
        "listing_title": f"The {total.rows.name.replace('_', ' ')} that it covers",
        "notes": [f"It also covers {unseen:,} on days for which another party pays."] * bool(unseen),
    }


def _best_run(terms: dict[int, Stored], total: Total) -> list[int]:
    numbers = {pk: value for pk, value in terms.items() if isinstance(value, Decimal)}
    if len(numbers) < len(terms):
        return []
    ids, width = list(numbers), min(total.run_length, len(numbers))
    runs = (ids[at : at + width] for at in range(len(ids) - width + 1))
    return max(runs, key=lambda run: sum(numbers[pk] for pk in run))
