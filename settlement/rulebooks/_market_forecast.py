"""What the rest of a season could cost where the market sets the price, and no rule limits the events."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from decimal import Decimal

from django.db.models import Max

from drp.common.display import money
from drp.common.hours import DAY, month_of
from drp.common.units import describe_mw
from markets.models import EventHour, Price
from registration.models import Program
from settlement.rulebook import Forecast, OpenMonth

# The monthly limit of the programs that have one.
FEWEST_HOURS = 24


def at_market_prices(
    program: Program,
    months: Sequence[OpenMonth],
    mw_in: Callable[[OpenMonth], Decimal],
    whose_mw: str,
    least_price: Decimal | None = None,
) -> Forecast:
    """`whose_mw` says in a sentence what `mw_in` assumes."""
    prices = Price.of(program).filter(is_current=True, start_at__gte=program.now() - 366 * DAY)
    known = [each for each in (prices.aggregate(most=Max("price"))["most"], least_price) if each is not None]
    if not known:
        return Forecast(None, "The market sets the price, and no price of the past year has been loaded.")
    price = max(*known, Decimal(0))
    called = [day for day, _ in EventHour.of(program).values_list("day", "hour").distinct()]
    monthly = max([FEWEST_HOURS, *Counter(map(month_of, called)).values()])
    mwh, hours, most_mw = Decimal(0), 0, Decimal(0)
    for each in months:
        share = math.ceil(monthly * len(each.days) / len(program.calendar.days_of(each.month)))
        own, mw = max(share, sum(day in each.days for day in called)), mw_in(each)
        mwh, hours, most_mw = mwh + own * mw, hours + own, max(most_mw, mw)
    floor = "" if least_price is None else ", or the least that the rules pay"
    return Forecast(
        math.ceil(mwh * price * 100),
        f"It is {hours:,} event hours at up to {describe_mw(most_mw)} MW and {money(round(price * 100))} a MWh.",
        [
            f"A month has {monthly} event hours: as many as the busiest so far, and at least {FEWEST_HOURS}.",
            f"Each is paid the highest market price loaded for the past year{floor}.",
            whose_mw,
        ],
    )
