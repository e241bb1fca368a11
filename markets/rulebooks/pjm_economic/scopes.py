"""What rests on each order, for an exception to work out again. Every order here is for one facility."""

from markets.models import Dispatch, Filing
from markets.rulebooks import _pjm
from markets.rulebooks.pjm_economic.bids import MARKET
from markets.scopes import Scope, Touched

_SITE_CHANGES = ("report-change", "adjust-baseline")


def scope(touched: Touched) -> Scope:
    if touched.action in _SITE_CHANGES:
        days = touched.to_the_end()
        return Scope(days, days.own_orders(*_SITE_CHANGES), [days.own_rows(Filing).filter(kind__in=_SITE_CHANGES)])
    filings, bids = _pjm.filings_scope(touched), MARKET.scope(touched)
    if touched.action in (each.name for each in _pjm.ACTIONS):
        return filings
    orders = bids.orders | filings.orders | touched.own_orders("reduce", "dispatch")
    return Scope(touched, orders, [*bids.rows, *filings.rows, touched.own_rows(Dispatch)], with_steps=True)
