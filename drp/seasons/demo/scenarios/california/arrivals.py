"""What arrives as days pass: meter data, prices, and the nominations that no one else gave."""

from collections import defaultdict
from contextlib import suppress
from datetime import date
from decimal import Decimal

from drp.common.hours import days_from, hour_starts, next_month
from drp.common.refusals import Refusal
from drp.seasons.demo.loads import meter_file, sites_by_name
from drp.seasons.demo.scenario import acting
from drp.seasons.demo.scenarios.california.parties import customers
from drp.seasons.demo.weather import hourly_prices
from markets.models import EventHour, Order, Price
from markets.orders.facility_keys import named_today
from markets.orders.submission import give_order
from markets.prices.iso_prices import store_prices
from markets.rulebooks.california.windows import month_nomination
from metering import formats
from metering.imports.meter_files import import_meter_file
from registration.actors import Actor
from registration.models import Enrolment, Program
from registration.rulebooks.california import Rules

# A meter that failed on an event's day, which leaves the operator something to chase.
LOST = [("Mission Shopping Center", date(2026, 7, 22))]


def feed(operator: Actor, first: date, last: date) -> None:
    program = operator.program
    called: dict[tuple[str, date], dict[int, Decimal]] = defaultdict(dict)
    events = EventHour.of(program).filter(day__range=(first, last))
    for name, day, hour, mw in events.values_list("facility__name", "day", "hour", "mw"):
        called[name, day][hour] = mw
    data = meter_file(program, [customer.site for customer in customers()], first, last, called, LOST)
    import_meter_file(operator, f"meters-{last}.csv", data)
    store_prices(operator, [price for day in days_from(first, last) for price in _prices(program, day)])
    _renew_nominations(program)


def _prices(program: Program, day: date) -> list[formats.Price]:
    if not program.calendar.runs_on(day):
        return []
    rules, starts = program.rules(day, Rules), hour_starts(day, program.zone)
    return [
        formats.Price(zone, Price.Market.REAL_TIME, starts[hour], Decimal(f"{prices[hour - 1]:.2f}"))
        for index, zone in enumerate(sorted(set(rules.zones.values())))
        for prices in [hourly_prices(day, index)]
        for hour in rules.program_hours
        if hour in starts
    ]


def _renew_nominations(program: Program) -> None:
    """On the month-ahead market's last day the made-up aggregators nominate as usual, where no user has."""
    month = next_month(program.today())
    window = month_nomination(program.calendar, month)
    is_last_day = window.is_open(program.now()) and program.calendar.day_of(window.closes_at) == program.today()
    if not (is_last_day and program.calendar.runs_on(month)):
        return
    orders = named_today(program, Order.of(program).filter(month=month, action="nominate-month"))
    given = {order.fields["facility"] for order in orders}
    mnc = {customer.site.name: customer.mnc for customer in customers()}
    sites = sites_by_name(program, [customer.site for customer in customers()])
    waiting = Enrolment.in_force(program, month).filter(facility__name__in=sites.keys() - given)
    for each in waiting.select_related("facility", "aggregator"):
        fields = {"facility": each.facility.name, "month": month, "mw": mnc[sites[each.facility.name].name]}
        # A user may have suspended its aggregator, or changed the rules so that they refuse the usual MW.
        with suppress(Refusal):
            give_order(acting(each.aggregator, program), "nominate-month", fields)
