"""Orders that do more than they state, or reach nothing, are taken with a warning."""

import pytest

from markets.models import CurtailedHour, Order
from tests.fixtures.api import api_of, ok
from tests.markets.orders import DAY, EVE, curtail, nominate_day, nominate_month, order_test, reserve, reserved_world
from tests.support.browsing import Tab

WITHDRAWAL = {"action": "nominate-month", "facility": "Cold Store", "month": "2026-07", "mw": "0"}
NOTHING = ["Cold Store, July 2026: there is no nomination to withdraw."]


def test_the_api_warns_in_an_answer_a_dry_run_a_batch_and_the_record(world):
    api = api_of(world.aggregator)
    assert ok(api.post("orders/", WITHDRAWAL, dry_run="true"))["warnings"] == NOTHING
    assert not Order.unscoped.exists()
    taken = ok(api.post("orders/", WITHDRAWAL), 201)
    assert taken["warnings"] == api.read(f"orders/{taken['id']}/")["warnings"] == NOTHING
    for dry_run, status in (("true", 200), ("false", 201)):
        orders = [WITHDRAWAL | {"mw": "1"}, WITHDRAWAL | {"mw": "2"}, WITHDRAWAL, WITHDRAWAL]
        batch = ok(api.post("orders/batch/", {"orders": orders}, dry_run=dry_run), status)
        assert [order["warnings"] for order in batch["orders"]] == [[], [], [], NOTHING]
        assert batch["warnings"] == NOTHING


def test_a_receipt_shows_its_orders_warning(world, client_of):
    order = nominate_month(world.aggregator, 0)
    assert NOTHING[0] in client_of(world.aggregator).get(world.url("order", order.pk)).text


def test_a_curtailment_of_hours_with_nothing_nominated_is_taken_and_says_so_first(world, client_of):
    world.set_clock(f"{EVE} 09:00")
    nominate_day(world.aggregator, {16: 1})
    world.set_clock(f"{EVE} 11:00")
    reserve(world.iou, {"1-3": [16, 17], "1-5": [16]})
    world.set_clock(f"{DAY} 09:00")
    assert curtail(world.iou, [16]).warnings == []
    assert "nothing is nominated in HE17," in curtail(world.iou, [16, 17]).warnings[0]
    board = Tab(client_of(world.iou), world.url("curtailments", day=DAY))
    asked = board.press("Review", {"hour": ["1-3 16", "1-3 17", "1-5 16"]})
    assert "block 1-5, 2026-07-15: nothing is nominated in HE16" in asked.text
    asked.press("Confirm")
    assert CurtailedHour.unscoped.count() == 3


@pytest.mark.parametrize(
    ("first", "then", "said"),
    [
        ([], [], "no curtailment to cancel"),
        ([16], [16], "changes nothing"),
        ([15, 16], [17], "cancels HE15 to HE16."),
        ([16], [16, 17], None),
        ([16], [], None),
    ],
)
def test_a_later_curtailment_warns_unless_it_does_just_what_it_states(world, first, then, said):
    reserved_world(world).set_clock(f"{DAY} 09:00")
    curtail(world.iou, first)
    assert [said in each for each in curtail(world.iou, then).warnings] == ([True] if said else [])


def test_a_reservation_warns_of_a_block_that_it_drops_unnamed(world):
    reserved_world(world)
    assert (
        "block 1-3, 2026-07-15: cancels the reservation of HE15 to HE17"
        in reserve(world.iou, {"1-5": [16]}).warnings[0]
    )
    assert reserve(world.iou, {}).warnings == []
    assert reserve(world.iou, {}).warnings == ["SCE1, 2026-07-15: there is no reservation to cancel."]


def test_a_days_nomination_warns_of_an_hour_that_it_drops_unnamed(world):
    world.set_clock(f"{EVE} 09:00")
    assert "no nomination to withdraw" in nominate_day(world.aggregator, {}).warnings[0]
    nominate_day(world.aggregator, {16: 1, 17: 1, 18: 1})
    assert nominate_day(world.aggregator, {16: 1, 17: 1, 18: 0}).warnings == []
    assert "1.000 MW in HE16 to HE17 with 2.000 MW in HE17" in nominate_day(world.aggregator, {17: 2}).warnings[0]


def test_a_meter_test_warns_of_an_hour_that_already_has_one(world):
    assert order_test(world.iou, [16]).warnings == []
    assert order_test(world.iou, [16, 17]).warnings == ["Cold Store, 2026-07-15: a test is already ordered in HE16."]
