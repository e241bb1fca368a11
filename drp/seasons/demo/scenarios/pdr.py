"""Proxy demand: bids for hot afternoons, under a cap tight enough that lifting it shows."""

from datetime import date

from drp.common.hours import DAY
from drp.seasons.demo.small_programs import Past, SmallProgram

BID_DAYS = {date(2026, month, day) for month, day in [(6, 16), (6, 17), (7, 8), (7, 21), (7, 23), (7, 24)]}


def live(past: Past, today: date) -> None:
    if today + DAY in BID_DAYS:
        for each in past.customers:
            terms = {"hours": [15, 16, 17, 18], "mw": each.mw, "price": 70 + 15 * each.number}
            past.order(each.aggregator, today, "08:30", "bid", facility=each.site.name, day=today + DAY, **terms)


SCENARIO = SmallProgram(
    rulebook="caiso-pdr",
    title="Proxy Demand",
    sponsor="Demo Proxy Market",
    zones=["CLAP_BAY", "CLAP_VALLEY"],
    places=["Saratoga", "Tiburon", "Union City", "Visalia", "Wasco", "Yolo"],
    rules={"adjustment_cap": "0.05"},
    details=lambda customer: {"esp_zone": "DLAP_NORTH"},
    live=live,
).scenario(rank=4)
