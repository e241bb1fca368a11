"""What rests on each order, for an exception to work out again."""

from django.db.models import Q

from markets.models import EventHour, ExcludedDay, KwNomination, OptOut, ResourceEvent
from markets.scopes import Scope, Touched


def scope(touched: Touched) -> Scope:
    if touched.action == "exclude-day":
        return Scope(touched, touched.orders("exclude-day"), [touched.rows(ExcludedDay)])
    # A nomination decides whom a call reaches, and a call uses up limits that later ones share.
    is_nomination = touched.action == "nominate"
    days = (touched.whole_months() if is_nomination else touched).to_the_end()
    orders = days.orders("call", "cancel", "change-end", "opt-out")
    rows = [days.rows(OptOut, "event__day"), days.rows(ResourceEvent), days.rows(EventHour)]
    if is_nomination:
        orders |= days.own_orders("nominate") | days.orders("nominate") & ~Q(fields__has_key="facility")
        rows += [days.own_rows(KwNomination, "month"), days.rows(KwNomination, "month").filter(facility=None)]
    return Scope(days, orders, rows)
