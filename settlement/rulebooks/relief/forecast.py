"""The most that the rest of a season could cost. The rules limit the MW, the hours and what an hour pays."""

import math
from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from drp.common.hours import month_end
from markets.models import Award, Bid, Dispatch
from markets.rulebooks.relief.awards import bids_close_at
from registration.models import Enrolment, Program
from registration.rulebooks.relief import Rules
from settlement.rulebook import Forecast, OpenMonth
from settlement.rulebooks.relief import charges

_BASIS = (
    "Every bid that can still be awarded is awarded in full. Every facility is ordered for all the hours that its "
    f"limit leaves, reduces by {charges.MOST_PAID} times its award, and earns its whole reservation payment."
)


def forecast(program: Program, months: Sequence[OpenMonth]) -> Forecast:
    is_bidding = any(program.now() < bids_close_at(program, each.month) for each in months)
    cents = sum(_most_added(program, each) for each in months)
    return Forecast(cents, _BASIS, ["Bidding is still open, and no bid is added or raised."] * is_bidding)


def _most_mw(program: Program, month: date) -> dict[int, Decimal]:
    """By facility. An award can be raised to its bid until the month starts."""
    enrolled = Enrolment.in_force(program, month, month_end(month)).values("facility")
    found: dict[int, Decimal] = {}
    for model in (Award, Bid) if program.now() < program.calendar.instant(month) else (Award,):
        for facility, mw in model.of(program).filter(day=month, facility__in=enrolled).values_list("facility", "mw"):
            found[facility] = max(mw, found.get(facility, mw))
    return found


def _most_added(program: Program, month: OpenMonth) -> int:
    rules = [program.rules(day, Rules) for day in month.days if program.calendar.is_business_day(day)]
    if not rules:
        return 0
    used: Counter[int] = Counter()
    judged = Dispatch.of(program).filter(day__gte=month.month, day__lt=month.days[0])
    for facility, start_at, end_at in judged.values_list("facility", "start_at", "end_at"):
        used[facility] += (end_at - start_at) // timedelta(minutes=1)
    limit, room = Fraction(max(each.hours_per_month for each in rules)), sum(len(each.program_hours) for each in rules)
    energy_price = Fraction(max(each.energy_price for each in rules) * charges.MOST_PAID)
    whole_month = (program.rules(day, Rules) for day in program.calendar.days_of(month.month))
    reservation_price = Fraction(max(each.reservation_price for each in whole_month))
    dollars = Fraction()
    for facility, mw in _most_mw(program, month.month).items():
        hours = max(Fraction(), min(Fraction(room), limit - Fraction(used[facility], 60)))
        dollars += Fraction(mw) * (reservation_price + energy_price * hours)
    return max(0, math.ceil(dollars * 100) - month.cents[charges.reservation_payment.name])
