"""Demand relief: awards up to August, a few orders in the heat, and September's bids still to award."""

from datetime import date
from typing import Any

from drp.seasons.demo.small_programs import Customer, Past, SmallProgram

MONTHS = ["2026-06", "2026-07", "2026-08", "2026-09"]
# When each order was given, and its start and end.
ORDERS = {
    date(2026, 6, 16): ("13:40", "14:00", "17:00"),
    date(2026, 6, 17): ("14:05", "14:20", "17:45"),
    date(2026, 7, 8): ("15:10", "15:30", "18:00"),
    date(2026, 7, 22): ("14:30", "14:45", "17:30"),
}


def details(customer: Customer) -> dict[str, Any]:
    return {
        "generators": [{"rating_mw": customer.mw + 1, "fuel": "Diesel", "air_district": "Valley Air District"}],
        "plan": f"The meter {customer.site.meter} carries the whole bid.",
        "in_no_other_program": True,
        "never_exports": True,
    }


def live(past: Past, today: date) -> None:
    if today == date(2026, 5, 12):
        for each in past.customers:
            name = each.site.name
            past.order("iso", today, "10:00", "confirm-permit", facility=name)
            for month in MONTHS:
                past.order(each.aggregator, today, "10:00", "bid", facility=name, month=month, mw=each.mw)
            for month in MONTHS[:3]:
                past.order("iso", today, "10:00", "award", facility=name, month=month)
    if today in ORDERS:
        at, start, end = ORDERS[today]
        past.order("iso", today, at, "curtail", start=f"{today}T{start}", end=f"{today}T{end}", reserves_percent="2.8")
    if today == date(2026, 6, 18):
        past.order("iso", today, "20:00", "outage", day=today)


SCENARIO = SmallProgram(
    rulebook="caiso-relief",
    title="Demand Relief",
    sponsor="Demo Western Grid",
    zones=["PGE3", "SCE1"],
    places=["Alameda", "Brisbane", "Corona", "Dixon", "Encino", "Fontana"],
    rules={"bids_close": "17:00", "bids_close_on": "2026-07-31"},
    details=details,
    live=live,
).scenario(rank=1)
