from markets.orders.submission import give_order
from markets.reminders import send_reminders
from notifications.models import Notice
from notifications.notices.kinds import MARKET_KINDS


def reminded(world, at):
    world.set_clock(at)
    send_reminders(world.program)
    notices = Notice.of(world.program).filter(due_at=world.program.now())
    assert not notices.filter(kind__in=MARKET_KINDS)
    return {notice.recipient.name: notice.content.remark for notice in notices}


def test_aggregators_are_reminded_once_a_day_before_the_month_ahead_market_closes(world):
    give_order(world.aggregator, "nominate-month", {"facility": "Cold Store", "month": "2026-07", "mw": 1})
    assert reminded(world, "2026-06-25 16:59") == {}
    closes = "The month-ahead nomination market for July 2026 closes at 17:00 PDT on Fri 26 Jun 2026."
    assert reminded(world, "2026-06-25 17:00") == {
        "Alder Demand": f"{closes} Facilities nominated so far: 1 of 1.",
        "Birch Energy": f"{closes} Facilities nominated so far: 0 of 1.",
    }
    assert reminded(world, "2026-06-26 16:59") == {}


def test_aggregators_are_reminded_an_hour_before_the_day_ahead_market_closes(world):
    assert reminded(world, "2026-07-10 08:59") == {}
    assert "for Mon 13 Jul closes at 10:00 PDT on Fri 10 Jul" in reminded(world, "2026-07-10 09:00")["Alder Demand"]
    assert reminded(world, "2026-07-13 10:00") == {}
