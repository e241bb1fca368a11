from datetime import date
from decimal import Decimal

import pytest

from markets.models import Offer
from markets.orders.submission import give_order
from registration.models import Holiday, Program, RuleChange
from registration.parties.participants import change_participant
from registration.programs.rule_changes import add_holiday, cancel_change, change_program, change_rules, remove_holiday
from tests.registration.pages import submit
from tests.registration.refusing import refused
from tests.support.browsing import Tab

JULY, AUGUST = date(2026, 7, 1), date(2026, 8, 1)
BLOCK_PRICES = ("monthly_capacity_price", "hourly_capacity_price", "energy_price")


def stored(world):
    return Program.unscoped.get(pk=world.program.pk)


def test_a_change_applies_from_its_day_and_to_no_earlier_one(world):
    change_rules(world.operator, AUGUST, {"energy_price": {"1-3": 150}})
    assert stored(world).rules(date(2026, 7, 31)).energy_price["1-3"] == 100
    assert stored(world).rules(AUGUST).energy_price == {"1-3": 150, "1-5": 105, "1-8": 110}


@pytest.mark.parametrize("day", [date(2026, 5, 25), date(2026, 6, 22)])
def test_no_change_reaches_today_or_the_past(world, day):
    with refused("bad-setting", "2026-06-23"):
        change_rules(world.operator, day, {"schedule_fee": 9})
    with refused("bad-setting", "2026-06-23"):
        add_holiday(world.operator, day, "Backdated")
    with refused("bad-setting", "2026-06-23"):
        remove_holiday(world.operator, day)


def test_only_the_operator_changes_the_rules(world):
    for actor in (world.sponsor, world.iou, world.aggregator):
        with refused("not-permitted"):
            change_rules(actor, AUGUST, {"schedule_fee": 9})


def test_a_zone_or_block_in_use_cannot_be_removed(world):
    with refused("in-use", "Cold Store"):
        change_rules(world.operator, AUGUST, {"zones": {"PGE3": "NP15"}})
    with refused("in-use", "block"):
        change_rules(
            world.operator, AUGUST, {"blocks": {"1-5": 5, "1-8": 8}} | {name: {"1-3": None} for name in BLOCK_PRICES}
        )
    assert RuleChange.of(world.program).count() == 1
    assert "SCE1" in world.program.rules(AUGUST).zones


def test_a_change_must_leave_later_ones_sound(world):
    change_rules(world.operator, AUGUST, {"peak_hours": [12]})
    with refused("bad-setting", "peak_hours"):
        change_rules(world.operator, JULY, {"program_hours": [16, 17, 18]})


def test_a_day_whose_market_has_closed_keeps_its_rules(world):
    world.set_clock("2026-06-22 10:00")
    with refused("market-closed", "2026-06-23"):
        change_rules(world.operator, date(2026, 6, 23), {"shoulder_share": "0.5"})
    change_rules(world.operator, date(2026, 6, 24), {"shoulder_share": "0.5"})


def test_work_that_is_due_is_done_before_a_change(world):
    give_order(world.aggregator, "nominate-month", {"facility": "Cold Store", "month": "2026-07", "mw": "1"})
    world.set_clock("2026-06-30 10:30")
    change_rules(world.operator, date(2026, 7, 2), {"shoulder_share": "0.1"})
    assert Offer.of(world.program).get(day=JULY, hour=12).mw == Decimal("0.6")


def test_a_holiday_cannot_move_a_close_that_has_passed_or_into_the_past(world):
    world.set_clock("2026-06-26 09:00")
    with refused("market-closed", "Month-ahead nomination closes"):
        add_holiday(world.operator, date(2026, 6, 30), "Would have closed July yesterday")
    assert not Holiday.of(world.program).filter(date=date(2026, 6, 30)).exists()


def test_removing_a_holiday_cannot_reopen_a_market(world):
    add_holiday(world.operator, date(2026, 7, 30), "Plant holiday")
    assert not stored(world).calendar.is_business_day(date(2026, 7, 30))
    world.set_clock("2026-07-29 09:00")
    with refused("market-closed"):
        remove_holiday(world.operator, date(2026, 7, 30))


def test_no_order_is_stranded_on_a_lost_day_or_hour(world):
    give_order(world.aggregator, "nominate-day", {"facility": "Cold Store", "day": "2026-06-29", "mw": {"18": "1"}})
    with refused("in-use", "2026-06-29"):
        add_holiday(world.operator, date(2026, 6, 29), "Late news")
    with refused("in-use", "2026-06-29"):
        change_rules(world.operator, date(2026, 6, 26), {"program_hours": [16, 17], "peak_hours": [16]})


def test_a_change_can_be_cancelled_only_before_it_takes_effect(world):
    july, august = (change_rules(world.operator, day, {"schedule_fee": day.month}) for day in (JULY, AUGUST))
    world.set_clock("2026-07-02 09:00")
    cancel_change(world.operator, august)
    assert stored(world).rules(AUGUST).schedule_fee == 7
    with refused("bad-setting"):
        cancel_change(world.operator, july)


def test_a_longer_program_gains_its_holidays_and_no_past_days(world):
    change_program(world.operator, name="Reserves", last_date=date(2028, 9, 30))
    assert not stored(world).calendar.is_business_day(date(2028, 7, 4))
    with refused("bad-setting", "2026-06-30"):
        change_program(world.operator, name="Reserves", last_date=date(2026, 6, 25))
    world.set_clock("2029-07-01 09:00")
    with refused("bad-setting", "past days"):
        change_program(world.operator, name="Reserves", last_date=date(2029, 9, 30))


def test_an_iou_keeps_a_zone_that_a_past_month_used(world):
    world.set_clock("2026-07-02 09:00")
    given = {"name": "North Utility", "email": "", "details": {}}
    with refused("in-use"):
        change_participant(world.operator, world.other_iou.participant, zones=["PGE4"], **given)
    change_participant(world.operator, world.other_iou.participant, zones=["PGE3", "SDG3"], **given)
    assert world.other_iou.participant.zones == ["PGE3", "SDG3"]


def test_the_page_stores_only_what_was_altered(world, client_of):
    client, url = client_of(world.operator), world.url("change-rules")
    assert "Nothing below differs" in submit(client, url, {}).text
    changes = {"rules-energy_price_2": "106.5", "rules-extra_markets_3": "day-ahead-curtailment"}
    Tab(client, url).press("Save the change", changes | {"from_date": "2026-08-01"}).press("Make the change")
    overrides = RuleChange.of(world.program).latest("pk").overrides
    assert overrides == {"energy_price": {"1-5": "106.5"}, "extra_markets": {"SCE1": ["day-ahead-curtailment"]}}


def test_the_page_swaps_one_block_for_another(world, client_of):
    changes = {"from_date": "2026-08-01"}
    for table, value in (("blocks", "2"), *((name, "50") for name in BLOCK_PRICES)):
        changes |= {f"rules-{table}_3": "", f"rules-{table}_4_name": "1-2", f"rules-{table}_4": value}
    Tab(client_of(world.operator), world.url("change-rules")).press("Save the change", changes).press("Make the change")
    assert stored(world).rules(AUGUST).energy_price == {"1-3": 100, "1-5": 105, "1-2": 50}
