"""What the rest of a season could cost. The rules limit the hours, but pay for energy beyond any nomination."""

import math
from collections import Counter
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Sum

from drp.common.hours import month_end
from markets.models import CurtailedHour, MonthNomination
from markets.rulebooks.california.windows import month_nomination
from registration.models import Enrolment, Program
from registration.rulebooks.california import Rules
from settlement.ledger import current_rows
from settlement.models import Performance
from settlement.rulebook import Forecast, OpenMonth
from settlement.rulebooks.california import charges
from settlement.rulebooks.california.season import ByProduct, nominated_mw

_BASIS = (
    "Each zone's blocks are curtailed in the costliest hours that their daily, monthly and yearly limits leave, "
    "with no penalty or fee. An open month's capacity penalties so far are taken as earned back."
)


def forecast(program: Program, months: Sequence[OpenMonth]) -> Forecast:
    ratio, dollars, unnominated = _best_ratio(program), Decimal(0), []
    worth: ByProduct = {}
    for each in months:
        enrolments = Enrolment.in_force(program, each.month, month_end(each.month))
        monthly = None
        if program.now() < month_nomination(program.calendar, each.month).closes_at:
            monthly, capacity = _as_last_nominated(program, each.month)
            dollars += capacity
            unnominated.append(f"{each.month:%B}")
        for (day, hour, zone, block), mw in nominated_mw(program, each.month, enrolments, monthly)[1].items():
            if day >= each.days[0]:
                rules = program.rules(day, Rules)
                rate = ratio * rules.energy_price[block] + (ratio - 1) * rules.hourly_capacity_price[block]
                worth[day, hour, zone, block] = mw * rate
    dollars += _within_limits(program, worth, months[0].days[0])
    penalties = sum(each.cents[one.name] for each in months for one in (charges.mnc_penalty, charges.repeat_penalty))
    assumptions = [
        f"Facilities curtail {ratio:.0%} of what they nominate: that of the best event hour so far, and at least 100%.",
        "No further hourly capacity is nominated.",
    ]
    if unnominated:
        assumptions.append(
            f"For {', '.join(unnominated)}, a facility that has not yet nominated repeats its latest monthly "
            "nomination, if it has one. That capacity's payment is in this figure."
        )
    return Forecast(math.ceil(dollars * 100) - penalties, _BASIS, assumptions)


def _best_ratio(program: Program) -> Decimal:
    """Of delivered to called, rounded up to a whole percent."""
    hours = Performance.of(program).filter(current_rows(program), is_event=True, called_wh__gt=0)
    sums = hours.values_list("day", "hour").annotate(got=Sum("delivered_wh", default=0), asked=Sum("called_wh"))
    return Decimal(max([100, *(-(-100 * got // asked) for _, _, got, asked in sums)])) / 100


def _as_last_nominated(program: Program, month: date) -> tuple[list[tuple[int, int, Decimal]], Decimal]:
    """Each facility's latest nomination, and the dollars of capacity in those that are not the month's own."""
    rows = MonthNomination.of(program).filter(month__lte=month).order_by("facility", "aggregator", "-month")
    latest = list(rows.distinct("facility", "aggregator").values_list("facility", "aggregator", "mw", "month"))
    held = Enrolment.in_force(program, month, month_end(month)).values_list("facility", "aggregator", "details__block")
    blocks = {(facility, aggregator): block for facility, aggregator, block in held}
    prices = program.rules(Rules.pricing_day(program.calendar, month), Rules).monthly_capacity_price
    repeated = (mw * prices[blocks[pk, by]] for pk, by, mw, own in latest if own != month and (pk, by) in blocks)
    return [row[:3] for row in latest], sum(repeated, Decimal(0))


def _within_limits(program: Program, worth: ByProduct, first: date) -> Decimal:
    """The limits nest, so taking the costliest hours first gives the most. It does not ask that they be contiguous."""
    used: Counter[tuple[str, str, object]] = Counter()
    judged = CurtailedHour.of(program).filter(day__year=first.year, day__lt=first)
    for day, zone, block in judged.values_list("day", "zone", "block"):
        used.update([(zone, block, f"{day:%m}"), (zone, block, day.year)])
    total = Decimal(0)
    for (day, _, zone, block), dollars in sorted(worth.items(), key=lambda each: -each[1]):
        rules = program.rules(day, Rules)
        limits = {day: rules.blocks[block], f"{day:%m}": rules.hours_per_month, day.year: rules.hours_per_year}
        if all(used[zone, block, period] < most for period, most in limits.items()):
            used.update((zone, block, period) for period in limits)
            total += dollars
    return total
