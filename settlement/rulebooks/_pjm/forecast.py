"""What the rest of a year could cost."""

from collections.abc import Sequence
from decimal import Decimal

from registration.models import Enrolment, Program
from registration.rulebooks._pjm import Rules
from settlement.rulebook import Forecast, OpenMonth
from settlement.rulebooks._market_forecast import at_market_prices


def forecast(program: Program, months: Sequence[OpenMonth], *, is_emergency: bool) -> Forecast:
    def registered_mw(month: OpenMonth) -> Decimal:
        rows = Enrolment.in_force(program, month.days[0], month.days[-1]).order_by("first_date")
        fields = rows.values_list("facility", "details__reduction_mw", "details__loss_factor")
        return sum({pk: Decimal(mw or 0) * Decimal(losses or 1) for pk, mw, losses in fields}.values(), Decimal(0))

    words = "Every facility reduces by its registered MW, with losses"
    if not is_emergency:
        return at_market_prices(program, months, registered_mw, f"{words}, and none needs a make-whole payment.")
    floor = max(program.rules(day, Rules).emergency_floor_price for each in months for day in each.days)
    return at_market_prices(program, months, registered_mw, f"{words}.", floor)
