"""Each customer's row of a payout list: its month, less what it was given for it, with any balance. No database."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from drp.books.dividing import FacilityMonth, Line, line_of
from drp.books.models import Terms
from drp.common.exact import plain


class Payout(NamedTuple):
    """The fields of a `CustomerStatement`."""

    customer_id: int
    version: int = 0
    is_given: bool = False
    terms: str = ""
    details: Mapping[str, Any] = {"rate": None, "lines": []}
    gross_cents: int = 0
    cents: int = 0
    earlier_cents: int = 0
    brought_cents: int = 0
    payout_cents: int = 0
    carried_cents: int = 0


def _told(details: Mapping[str, Any]) -> Any:
    """The figures that the customer reads."""
    lines = (Line(*each) for each in details["lines"])
    return details["rate"], sorted((each.facility_id, each.watts, each.pay, each.passed) for each in lines)


def payouts_of(
    facilities: Iterable[FacilityMonth],
    terms: Mapping[int | None, Terms],
    kw_kind: str,
    earlier: Mapping[int, Payout],
    balances: Mapping[int, int],
    *,
    is_news: bool,
) -> list[Payout]:
    """`earlier` is the month's last issued list. Where it `is_news` that the month is final, every customer is told."""
    own, rows = defaultdict(list), []
    for each in facilities:
        own[each.customer_id].append(each)
    for customer in sorted({*own, *earlier}):
        agreed, last = terms.get(customer) or terms.get(None), earlier.get(customer) or Payout(customer)
        lines = [line_of(each, agreed, kw_kind) for each in own[customer]]
        rate = f"{plain(agreed.rate):f}" if agreed and agreed.rate is not None else None
        details, cents = {"rate": rate, "lines": lines}, sum(each.pay + each.passed for each in lines)
        is_given = (is_news or _told(details) != _told(last.details)) if last.version else bool(agreed and lines)
        brought = balances.get(customer, 0)
        balance = cents - last.cents + brought
        rows.append(
            Payout(
                customer_id=customer,
                version=last.version + is_given,
                is_given=is_given,
                terms=str(agreed or ""),
                details=details,
                gross_cents=sum(each.earnings + each.penalties for each in lines),
                cents=cents,
                earlier_cents=last.cents,
                brought_cents=brought,
                payout_cents=max(balance, 0),
                carried_cents=min(balance, 0),
            )
        )
    return rows


def totals_of(rows: Iterable[Payout], earlier: Iterable[Payout]) -> dict[str, int]:
    """Those fields of the list that are sums of its rows."""
    totals = {"payout_cents": 0, "kept_cents": -sum(each.gross_cents - each.cents for each in earlier)}
    totals |= {"recovered_cents": 0, "without_terms": 0}
    for each in rows:
        totals["payout_cents"] += each.payout_cents
        totals["kept_cents"] += each.gross_cents - each.cents
        totals["recovered_cents"] += each.carried_cents - each.brought_cents
        totals["without_terms"] += not each.terms
    return totals
