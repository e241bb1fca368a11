"""What the rest of a year could cost."""

from collections.abc import Sequence
from decimal import Decimal

from django.db.models import Max

from markets.models import Bid
from registration.models import Enrolment, Program
from settlement.rulebook import Forecast, OpenMonth
from settlement.rulebooks._market_forecast import at_market_prices


def forecast(program: Program, months: Sequence[OpenMonth]) -> Forecast:
    largest = dict(Bid.of(program).values_list("facility").annotate(Max("mw")))
    if not largest:
        return Forecast(None, "No rule limits a bid, and there has been none to go by.")

    def bid_mw(month: OpenMonth) -> Decimal:
        enrolled = set(Enrolment.in_force(program, month.days[0], month.days[-1]).values_list("facility", flat=True))
        return sum((mw for facility, mw in largest.items() if facility in enrolled), Decimal(0))

    return at_market_prices(program, months, bid_mw, "Every facility clears its largest bid so far, and delivers it.")
