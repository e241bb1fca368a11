from datetime import date
from decimal import Decimal

import pytest

from markets.clock import run_markets
from markets.models import CurtailedHour, EventHour, MeterTest, ReservedHour, Trade
from notifications.models import Notice
from registration.parties.participants import change_participant
from tests.fixtures.programs import World, pacific
from tests.markets.orders import DAY, EVE, code_of, curtail, nominate_month, order_test, reserve, reserved_world

EXTRA = ["month-ahead-reservation", "month-ahead-curtailment", "day-ahead-curtailment", "hour-ahead-reservation"]


@pytest.fixture
def reserved(world):
    return reserved_world(world)


def told(world, kind, at):
    world.set_clock(at)
    run_markets(world.program)
    return {notice.recipient.name: notice for notice in Notice.of(world.program).filter(kind=kind)}


@pytest.mark.parametrize("at", [f"{EVE} 09:59:59", f"{EVE} 15:00"])
def test_reservations_are_taken_from_10_00_to_15_00_on_the_eve(world, at):
    world.set_clock(at)
    assert code_of(reserve, world.iou, {"1-3": [16]}) == "market-closed"


def test_a_reservation_replaces_every_block_and_keeps_within_each(reserved):
    assert code_of(reserve, reserved.iou, {"1-3": [15, 16, 17, 18]}) == "too-many-hours"
    reserve(reserved.iou, {"1-5": [12, 19]})
    assert set(ReservedHour.visible_to(reserved.iou).values_list("block", "hour")) == {("1-5", 12), ("1-5", 19)}


@pytest.mark.parametrize("party", ["operator", "aggregator", "other_iou"])
def test_only_the_zones_iou_reserves_curtails_and_tests(reserved, party):
    actor = getattr(reserved, party)
    assert (
        code_of(reserve, actor, {})
        == code_of(curtail, actor, [])
        == code_of(order_test, actor, [16])
        == "not-permitted"
    )


def test_the_reservation_notice_goes_at_15_01_and_states_no_quantity(reserved):
    assert not told(reserved, "reservation", f"{EVE} 15:00:59")
    notices = told(reserved, "reservation", f"{EVE} 15:01")
    assert len(notices) == 7
    assert [line.name for line in notices["Alder Demand"].content.facilities] == ["Cold Store"]
    assert {line.mw for notice in notices.values() for line in notice.content.facilities} == {None}


def test_curtailment_opens_at_15_01_and_needs_one_run_of_reserved_hours(reserved):
    reserved.set_clock(f"{EVE} 15:00:30")
    assert code_of(curtail, reserved.iou, [16]) == "market-closed"
    reserved.set_clock(f"{EVE} 15:01")
    assert code_of(curtail, reserved.iou, [17, 18]) == "not-reserved"
    assert code_of(curtail, reserved.iou, [16], "1-5") == "not-reserved"
    assert code_of(curtail, reserved.iou, [15, 17]) == "not-contiguous"
    curtail(reserved.iou, [15, 16, 17])


def test_an_hour_closes_225_minutes_before_it_starts(reserved):
    reserved.set_clock(f"{DAY} 10:14:59")
    curtail(reserved.iou, [15, 16, 17])
    reserved.set_clock(f"{DAY} 10:15")
    assert code_of(curtail, reserved.iou, [16, 17]) == "market-closed"
    curtail(reserved.iou, [15])
    reserved.set_clock(f"{DAY} 20:00")
    curtail(reserved.iou, [15])
    assert list(EventHour.of(reserved.program).values_list("hour", "mw")) == [(15, Decimal("0.6"))]


def test_a_closed_hour_tells_each_party_of_its_own_facilities_and_builds_the_trade(reserved):
    reserved.set_clock(f"{DAY} 09:00")
    curtail(reserved.iou, [16])
    notices = told(reserved, "curtailment", f"{DAY} 11:15")
    assert notices.keys() == {"Program Operations", "South Utility", "Alder Demand", "Delta Supply"}
    assert {notice.due_at for notice in notices.values()} == {pacific(f"{DAY} 11:15")}
    assert [(line.name, line.mw) for line in notices["Alder Demand"].content.facilities] == [("Cold Store", 1)]
    trade = Trade.of(reserved.program).get()
    assert (trade.zone, trade.source.name, trade.sink.name, trade.mw) == ("SP15", "Delta Supply", "South Utility", 1)


def test_with_nothing_nominated_only_the_iou_and_the_operator_are_told(world):
    world.set_clock(f"{EVE} 11:00")
    reserve(world.iou, {"1-3": [16]})
    world.set_clock(f"{DAY} 09:00")
    curtail(world.iou, [16])
    assert told(world, "curtailment", f"{DAY} 12:00").keys() == {"Program Operations", "South Utility"}


def test_bundled_load_has_no_trade(world):
    world.enrol("Pumps", world.aggregator, "SCE1", ["M3"])
    nominate_month(world.aggregator, 1, "Pumps")
    world.set_clock(f"{EVE} 11:00")
    reserve(world.iou, {"1-3": [16]})
    world.set_clock(f"{DAY} 09:00")
    curtail(world.iou, [16])
    assert "Alder Demand" in told(world, "curtailment", f"{DAY} 12:00")
    assert not Trade.of(world.program).exists()


def test_work_that_is_days_late_is_done_once_and_as_it_fell_due(reserved):
    reserved.set_clock(f"{DAY} 09:00")
    curtail(reserved.iou, [16, 17])
    told(reserved, "curtailment", "2026-07-20 09:00")
    run_markets(reserved.program)
    own = Notice.visible_to(reserved.aggregator).filter(kind="curtailment").order_by("due_at")
    assert [notice.due_at for notice in own] == [pacific(f"{DAY} 11:15"), pacific(f"{DAY} 12:15")]


@pytest.mark.parametrize(("rule", "code"), [("hours_per_month", "monthly-limit"), ("hours_per_year", "annual-limit")])
def test_a_zones_block_has_so_many_hours_even_with_nothing_nominated(db, rule, code):
    world = World(rules={rule: 4, "extra_markets": {"SCE1": EXTRA}})
    world.set_clock("2026-06-29 09:00")
    for day in (EVE, DAY):
        reserve(world.iou, {"1-3": [16, 17, 18], "1-5": [16, 17, 18]}, day=day)
    curtail(world.iou, [16, 17, 18], day=EVE)
    assert code_of(curtail, world.iou, [16, 17]) == code
    curtail(world.iou, [16])
    curtail(world.iou, [16, 17, 18], "1-5")
    assert CurtailedHour.of(world.program).count() == 7


def test_an_hour_ahead_reservation_is_announced_at_once_and_cannot_drop_a_curtailed_hour(db):
    world = World(rules={"extra_markets": {"SCE1": EXTRA}})
    nominate_month(world.aggregator, 1)
    world.set_clock(f"{DAY} 10:44")
    reserve(world.iou, {"1-3": [16, 17]})
    notice = Notice.visible_to(world.aggregator).get(kind="reservation")
    assert (notice.due_at, notice.content.day) == (pacific(f"{DAY} 10:44"), date(2026, 7, 15))
    curtail(world.iou, [17])
    assert code_of(reserve, world.iou, {"1-3": [16]}) == "not-reserved"
    world.set_clock(f"{DAY} 10:45")
    assert code_of(reserve, world.iou, {"1-3": [17]}) == "market-closed"


def test_tests_are_ordered_before_their_first_hour_and_add_up(world):
    world.set_clock(f"{DAY} 14:59")
    order_test(world.iou, [16])
    world.set_clock(f"{DAY} 15:00")
    assert code_of(order_test, world.iou, [16, 17]) == "market-closed"
    order_test(world.iou, [18])
    assert sorted(MeterTest.visible_to(world.aggregator).values_list("hour", flat=True)) == [16, 18]


def test_a_zone_that_has_lost_its_iou_alerts_the_operator_and_holds_up_no_notice(world):
    world.enrol("Pumps", world.rival, "PGE4", ["M3"], esp=world.esp, first_date=date(2026, 7, 1))
    nominate_month(world.rival, 1, "Pumps")
    world.set_clock(f"{EVE} 11:00")
    reserve(world.other_iou, {"1-3": [16]}, "PGE4")
    world.set_clock(f"{DAY} 09:00")
    curtail(world.other_iou, [16], zone="PGE4")
    iou = world.other_iou.participant
    change_participant(world.operator, iou, name=iou.name, zones=["PGE3"], email="", details={})
    assert "Birch Energy" in told(world, "curtailment", f"{DAY} 11:15")
    assert "no IOU for PGE4" in Notice.of(world.program).get(kind="alert").summary
    assert not Trade.of(world.program).exists()
