"""What rests on each order, for an exception to work out again."""

from markets.models import CurtailedHour, EventHour, HourNomination, MeterTest, MonthNomination, ReservedHour
from markets.scopes import Scope, Touched


def scope(touched: Touched) -> Scope:
    if touched.action == "meter-test":
        return Scope(touched, touched.own_orders("meter-test"), [touched.own_rows(MeterTest)])
    if touched.action in ("reserve", "curtail"):
        days = touched.to_the_end()
        rows = [days.rows(model) for model in (ReservedHour, CurtailedHour, EventHour)]
        return Scope(days, days.orders("reserve", "curtail"), rows, with_steps=True)
    # No order of an IOU rests on a nomination. The steps move it to the reservation market, and into closed hours.
    if touched.action == "nominate-day":
        rows = [touched.own_rows(HourNomination), touched.rows(EventHour)]
        return Scope(touched, touched.own_orders("nominate-day"), rows, with_steps=True)
    days = touched.whole_months()
    orders, rows = days.own_orders("nominate-month"), [days.own_rows(MonthNomination, "month"), days.rows(EventHour)]
    if not touched.action:
        orders |= touched.own_orders("nominate-day", "meter-test")
        rows += [touched.own_rows(HourNomination), touched.own_rows(MeterTest)]
    return Scope(days, orders, rows, with_steps=True)
