"""The expected MW and cost of an order's dispatches, shown before it is confirmed."""

from collections import defaultdict
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from django.template.defaultfilters import pluralize

from drp.common.display import money, when
from drp.common.exact import exact
from drp.common.units import describe_mw
from markets.models import Dispatch, Order
from markets.rulebook import Action

_MINUTE = timedelta(minutes=1)


def outlook_of(action: Action, order: Order) -> list[str]:
    """The times, MW and estimated cost of the dispatches that an order has just made."""
    if action.estimate is None:
        return []
    program = order.program
    calls: dict[tuple[datetime, datetime], list[Decimal]] = defaultdict(list)
    cents = 0
    for each in Dispatch.of(program).filter(order=order).select_related("enrolment"):
        mw, price = action.estimate(each, program.rules(each.day))
        calls[each.start_at, each.end_at].append(mw)
        cents += int((exact(mw * price) * Fraction((each.end_at - each.start_at) // _MINUTE, 60)).rounded(2))
    called = [
        f"It calls {describe_mw(sum(mws))} MW at {len(mws):,} {pluralize(len(mws), 'facility,facilities')}, "
        f"from {when(start_at)} until {when(end_at)}."
        for (start_at, end_at), mws in sorted(calls.items())
    ]
    cost = f"The estimated cost is {money(cents)}, if each delivers the MW that it was awarded or registered."
    return [*called, cost] if calls else []
