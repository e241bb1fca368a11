"""A utility's own tariff: monthly pledges, events as they really go, and a new version to come."""

from datetime import date
from typing import Any

from drp.common.hours import DAY, next_month
from drp.seasons.demo.small_programs import Past, SmallProgram
from drp.tariffs.starters import SIMPLEST, starters
from registration.programs.rule_changes import change_rules

TITLE = "Summer Savers"
TARIFF = starters()[SIMPLEST].text.replace(starters()[SIMPLEST].title, TITLE)
# The worked example follows the price.
NEXT_VERSION = TARIFF.replace("value = 8,", "value = 9,").replace("600.00", "675.00")
PLEDGE_DAYS = {date(2026, 5, 20), date(2026, 6, 22), date(2026, 7, 20)}
# Each day's orders, with their times and givers.
ORDERS: dict[date, list[tuple[str, str, str, dict[str, Any]]]] = {
    date(2026, 6, 15): [("14:10", "iou1", "call", {"kind": "day-ahead", "hours": [17, 18, 19]})],
    date(2026, 6, 16): [("15:30", "iou1", "call", {"kind": "day-ahead", "hours": [17, 18]})],
    date(2026, 6, 17): [("17:20", "iou1", "change-end", {"first_hour": 17, "last_hour": 20})],
    date(2026, 6, 24): [("21:00", "operator", "exclude-day", {})],
    date(2026, 7, 6): [("13:00", "iou1", "call", {"kind": "day-ahead", "hours": [18, 19]})],
    date(2026, 7, 7): [("09:30", "iou1", "cancel", {"first_hour": 18})],
    date(2026, 7, 8): [("13:45", "operator", "call", {"kind": "same-day", "hours": [17, 18, 19], "zones": ["Uptown"]})],
    date(2026, 7, 20): [("16:05", "iou1", "call", {"kind": "day-ahead", "hours": [17, 18, 19, 20]})],
    date(2026, 7, 23): [("08:15", "iou1", "call", {"kind": "same-day", "hours": [17, 18, 19]})],
}


def live(past: Past, today: date) -> None:
    if today in PLEDGE_DAYS:
        for each in past.customers:
            pledge = {"facility": each.site.name, "month": next_month(today), "kw": each.mw * 1000}
            past.order(each.aggregator, today, "10:00", "nominate", **pledge)
    for at, party, action, fields in ORDERS.get(today, ()):
        past.order(party, today, at, action, day=today + DAY * (fields.get("kind") == "day-ahead"), **fields)
    if today == date(2026, 7, 21):
        busy = past.customers[4]
        past.order(busy.aggregator, today, "11:00", "opt-out", facility=busy.site.name, day=today, first_hour=17)
        change_rules(past.parties["operator"], date(2026, 9, 1), {"tariff": NEXT_VERSION})


SCENARIO = SmallProgram(
    rulebook="tariff",
    title=TITLE,
    sponsor="Demo City Utilities",
    zones=["Riverside", "Uptown"],
    places="Aspen Birchwood Cedar Dogwood Elmhurst Fairview Glenwood Hillcrest Ivy Juniper Kingsley Linden".split(),  # noqa: SIM905
    rules={"tariff": TARIFF},
    details=lambda customer: {},
    live=live,
    shed_mw=["0.24", "0.15", "0.32", "0.12", "0.18", "0.2", "0.075", "0.41", "0.09", "0.13", "0.06", "0.275"],
).scenario(rank=5)
