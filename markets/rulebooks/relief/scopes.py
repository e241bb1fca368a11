"""What rests on each order, for an exception to work out again."""

from dataclasses import replace
from datetime import date
from typing import Any

from django.db.models import Q

from markets.models import Award, Bid, Dispatch, EventHour, Filing, Order, Outage
from markets.rulebooks.relief.curtailments import Curtailment, awarded_among
from markets.scopes import Scope, Touched


def scope(touched: Touched) -> Scope:
    program = touched.program
    if touched.action == "outage":
        return Scope(touched, touched.orders("outage"), [touched.rows(Outage)])
    if touched.action == "report-unable":
        reports = touched.own_rows(Filing).filter(kind="report-unable")
        return Scope(touched, touched.own_orders("report-unable"), [reports])
    is_permit = touched.action == "confirm-permit"
    days = (replace(touched, first=program.first_date, last=program.last_date) if is_permit else touched).whole_months()
    orders = days.orders("curtail", "change-end") | days.own_orders("bid", "award")
    rows = [days.rows(Dispatch), days.rows(EventHour), days.own_rows(Bid), days.own_rows(Award)]
    if is_permit:
        orders |= Q(action="confirm-permit", fields__facility__in=touched.names)
        rows.append(replace(touched, first=date.min, last=date.max).own_rows(Filing).filter(kind="confirm-permit"))
    return Scope(days, orders, rows, mend=_without_the_unawarded)


def _without_the_unawarded(order: Order) -> dict[str, Any] | None:
    """The other facilities that an order names were called, and have curtailed."""
    if order.action != "curtail" or not (names := order.fields.get("facilities")):
        return None
    day = order.month if "start" not in order.fields else Curtailment(**order.fields).operating_day(order.program)
    kept = awarded_among(order.program, max(day, order.program.calendar.day_of(order.given_at)), names)
    return order.fields | {"facilities": kept} if 0 < len(kept) < len(names) else None
