"""Short ways to give California's orders. Wednesday 15 July 2026 is the operating day unless one is named."""

import pytest

from drp.common.refusals import Refusal
from markets.orders.submission import give_order

DAY = "2026-07-15"
EVE = "2026-07-14"


def nominate_month(actor, mw, facility="Cold Store", month="2026-07"):
    return give_order(actor, "nominate-month", {"facility": facility, "month": month, "mw": mw})


def nominate_day(actor, mw, facility="Cold Store", day=DAY):
    return give_order(actor, "nominate-day", {"facility": facility, "day": day, "mw": mw})


def reserve(actor, hours, zone="SCE1", day=DAY):
    return give_order(actor, "reserve", {"zone": zone, "day": day, "hours": hours})


def curtail(actor, hours, block="1-3", zone="SCE1", day=DAY):
    return give_order(actor, "curtail", {"zone": zone, "block": block, "day": day, "hours": hours})


def order_test(actor, hours, facility="Cold Store", day=DAY):
    return give_order(actor, "meter-test", {"facility": facility, "day": day, "hours": hours})


def refusal_of(give, *arguments, **keywords):
    with pytest.raises(Refusal) as caught:
        give(*arguments, **keywords)
    return caught.value


def code_of(give, *arguments, **keywords):
    return refusal_of(give, *arguments, **keywords).code


def reserved_world(world):
    """1 MW of the cold store and 2 MW of the mill for July, with HE15 to HE17 reserved in both zones."""
    nominate_month(world.aggregator, 1)
    nominate_month(world.rival, 2, "Paper Mill")
    world.set_clock(f"{EVE} 11:00")
    reserve(world.iou, {"1-3": [15, 16, 17]})
    reserve(world.other_iou, {"1-3": [15, 16, 17]}, "PGE3")
    return world
