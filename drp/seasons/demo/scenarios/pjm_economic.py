"""PJM's economic program: bids for hot days, and now and then a reduction in real time."""

from datetime import date
from typing import Any

from drp.common.hours import DAY
from drp.seasons.demo.scenarios import _pjm
from drp.seasons.demo.small_programs import STATION, Customer, Past, SmallProgram

BID_DAYS = {date(2026, 6, 16), date(2026, 6, 17), date(2026, 7, 8), date(2026, 7, 23), date(2026, 7, 24)}
REAL_TIME_DAYS = {date(2026, 6, 18), date(2026, 7, 9), date(2026, 7, 22)}
BIDDERS, ON_LMP_CONTRACT = 4, 5


def details(customer: Customer) -> dict[str, Any]:
    follows_weather = customer.site.kind.cooling > 0
    return _pjm.details(customer) | {
        "lmp_contract": customer.number == ON_LMP_CONTRACT,
        "dispatchable": customer.number != 1,
        "minimum_hours": 2,
        "shutdown_cost": 50 * (customer.number % 3),
        "weather_adjustment": "summer" if follows_weather else "none",
        "weather_station": STATION if follows_weather else None,
    }


def live(past: Past, today: date) -> None:
    if today + DAY in BID_DAYS:
        for each in past.customers[:BIDDERS]:
            terms = {"hours": list(range(14, 20)), "mw": each.mw, "price": 80 + 25 * each.number}
            past.order(each.aggregator, today, "08:30", "bid", facility=each.site.name, day=today + DAY, **terms)
    if today in REAL_TIME_DAYS:
        chooser, contracted = past.customers[BIDDERS], past.customers[ON_LMP_CONTRACT]
        past.order("iso", today, "13:10", "dispatch", facility=contracted.site.name, day=today, hours=[16, 17, 18])
        past.order(chooser.aggregator, today, "14:30", "reduce", facility=chooser.site.name, day=today, hours=[16, 17])


SCENARIO = SmallProgram(
    rulebook="pjm-economic",
    title="PJM Economic Load Response",
    sponsor=_pjm.SPONSOR,
    zones=_pjm.ZONES,
    places=["Marley", "Northwood", "Odenton", "Paoli", "Quarryville", "Radnor"],
    rules={"operating_reserve_price": "1.25"},
    details=details,
    live=live,
).scenario(rank=3)
