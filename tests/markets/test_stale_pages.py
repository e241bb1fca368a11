"""Old tabs, second clicks and colleagues, on California's boards and grids."""

from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from markets.models import CurtailedHour, HourNomination, MonthNomination, Order, ReservedHour
from tests.fixtures.programs import World
from tests.markets.orders import DAY, EVE, curtail, nominate_day, nominate_month, reserve
from tests.support.browsing import Tab, forms_in


def hours_of(model):
    return sorted(model.unscoped.values_list("block", "hour"))


def nominated():
    return dict(HourNomination.unscoped.values_list("hour", "mw"))


@pytest.fixture
def reserving(world, client_of):
    nominate_month(world.aggregator, 1)
    world.set_clock(f"{EVE} 11:00")
    return lambda: Tab(client_of(world.iou), world.url("reservations", day=DAY))


@pytest.fixture
def curtailing(world, reserving, client_of):
    reserve(world.iou, {"1-3": [15, 16, 17], "1-5": [16, 17]})
    world.set_clock(f"{DAY} 09:00")
    return lambda: Tab(client_of(world.iou), world.url("curtailments", day=DAY))


@pytest.fixture
def month_grid(world, client_of):
    return lambda: Tab(client_of(world.aggregator), world.url("month-nominations", day="2026-07-01"))


@pytest.fixture
def day_grid(world, client_of):
    world.set_clock(f"{EVE} 09:00")
    return lambda: Tab(client_of(world.aggregator), world.url("day-nominations", day=DAY))


def cell(enrolment, column="MW"):
    return f"mw-{enrolment.pk}-{column}"


def test_a_confirmation_never_cancels_a_block_that_a_colleague_curtailed_meanwhile(world, curtailing):
    asked = curtailing().press("Review", {"hour": ["1-3 16"]})
    curtail(world.iou, [16, 17], "1-5")
    board = asked.press("Confirm")
    assert "Block 1-5 was not curtailed, and is now curtailed in HE16 to HE17" in board.text
    assert hours_of(CurtailedHour) == [("1-5", 16), ("1-5", 17)]
    board.press("Review").press("Confirm")
    assert hours_of(CurtailedHour) == [("1-3", 16), ("1-5", 16), ("1-5", 17)]


def test_a_confirmation_gives_what_its_order_adds_beside_the_zones_total(world, client_of):
    world.enrol("Pumps", world.aggregator, "SCE1", ["M3"], block="1-5")
    nominate_month(world.aggregator, 1)
    nominate_month(world.aggregator, 44, "Pumps")
    world.set_clock(f"{EVE} 11:00")
    reserve(world.iou, {"1-3": [16], "1-5": [16, 17]})
    world.set_clock(f"{DAY} 09:00")
    curtail(world.iou, [16, 17], "1-5")
    board = Tab(client_of(world.iou), world.url("curtailments", day=DAY))
    asked = board.press("Review", {"hour": ["1-3 16", "1-5 16"]})
    assert "This adds 1.000 MWh on 2026-07-15, for an estimated $100.00." in asked.text
    assert "This takes away 44.000 MWh" in asked.text
    assert "SCE1 then has 45.000 MWh in all" in asked.text


def test_an_old_reservation_board_neither_drops_nor_revives_a_colleagues_hours(world, reserving):
    reserve(world.iou, {"1-8": [12]})
    old = reserving()
    reserve(world.iou, {"1-5": [13]})
    board = old.press("Review", {"hour": ["1-8 12", "1-3 16"]})
    assert not board.has("Confirm")
    board.press("Review").press("Confirm")
    assert hours_of(ReservedHour) == [("1-3", 16), ("1-5", 13)]


def test_a_board_says_first_which_hours_it_cancels(world, curtailing):
    curtail(world.iou, [15, 16])
    curtail(world.iou, [16], "1-5")
    asked = curtailing().press("Review", {"hour": ["1-3 16"]})
    assert "block 1-3, 2026-07-15: cancels HE15." in asked.text
    assert "block 1-5, 2026-07-15: cancels the curtailment of HE16." in asked.text
    assert len(hours_of(CurtailedHour)) == 3
    assert 'value="1-3 16" checked' in asked.press("Change it").text


def test_another_days_hours_that_changed_after_the_question_are_asked_about_again(db, client_of):
    world = World(rules={"extra_markets": {"SCE1": ["month-ahead-reservation"]}})
    world.set_clock("2026-06-29 09:00")
    board = Tab(client_of(world.iou), world.url("reservations", day=DAY))
    asked = board.press("Review", {"hour": ["1-3 16"], "also": [EVE]})
    reserve(world.iou, {"1-5": [12]}, day=EVE)
    assert "cancels the reservation of HE12" in asked.press("Confirm").text
    assert hours_of(ReservedHour) == [("1-5", 12)]


def test_a_curtailment_confirmed_twice_is_one_order_with_its_receipt(curtailing):
    asked = curtailing().press("Review", {"hour": ["1-3 16"]})
    assert all("1 order was accepted" in asked.press("Confirm").text for _ in range(2))
    assert Order.unscoped.filter(action="curtail").count() == 1


def test_a_nomination_sent_twice_is_one_order(world, month_grid):
    grid = month_grid()
    assert all("1 order was accepted" in grid.press("Submit", {cell(world.cold_store): "2"}).text for _ in range(2))
    assert Order.unscoped.count() == 1


def test_a_live_check_that_arrives_after_its_grid_is_no_error(world, month_grid):
    grid = month_grid()
    sent = grid.press("Submit", {cell(world.cold_store): "2"})
    (form,) = (each for each in forms_in(grid.text) if each.attributes.get("id") == "grid")
    late = grid.client.post(grid.url, form.values | {"check": "1"}, headers={"HX-Request": "true"})
    assert ("1 order was accepted" in sent.text, late.status_code) == (True, 204)


def test_an_old_grid_shows_the_figure_that_stands_and_not_its_own(world, month_grid):
    nominate_month(world.aggregator, "6.5")
    old = month_grid()
    nominate_month(world.aggregator, 9)
    for _reload in range(2):
        shown = old.press("Submit")
        assert "MW was 6.5, and is now 9" in shown.text
        assert ('value="9" inputmode' in shown.text, 'value="6.5"' in shown.text) == (True, False)
    asked = shown.press("Submit", {cell(world.cold_store): "6.5"})
    assert "replaces the nomination of 9.000 MW with 6.500 MW" in asked.text
    assert MonthNomination.unscoped.get().mw == 9
    asked.press("Confirm")
    assert MonthNomination.unscoped.get().mw == Decimal("6.5")


def test_an_old_row_keeps_what_was_typed_and_a_colleagues_other_hours(world, day_grid):
    old = day_grid()
    nominate_day(world.aggregator, {16: 3})
    shown = old.press("Submit", {cell(world.cold_store, "HE17"): "1"})
    assert nominated() == {16: 3}
    shown.press("Submit").press("Confirm")
    assert nominated() == {16: 3, 17: 1}


def test_a_row_that_moves_after_the_question_is_not_replaced(world, month_grid):
    nominate_month(world.aggregator, 1)
    asked = month_grid().press("Submit", {cell(world.cold_store): "2"})
    assert 'value="2" inputmode' in asked.press("Change it").text
    nominate_month(world.aggregator, 3)
    assert "MW was 1, and is now 3" in asked.press("Confirm").text
    assert MonthNomination.unscoped.get().mw == 3


def test_a_grid_with_nothing_to_order_ends_in_a_redirect(month_grid):
    again = month_grid().press("Submit")
    assert again.response.redirect_chain
    assert "already stand" in again.text


@pytest.mark.parametrize(
    ("text", "left"),
    [("facility,HE17\nCold Store,2\n", {16: 1, 17: 2, 18: 1}), ("facility,HE17,HE18\nCold Store,1,\n", {16: 1, 17: 1})],
)
def test_a_sheet_changes_only_the_hours_that_it_has_columns_for(world, day_grid, text, left):
    nominate_day(world.aggregator, {16: 1, 17: 1, 18: 1})
    filled = day_grid().press("Read the file", {"sheet": SimpleUploadedFile("plan.csv", text.encode())})
    filled.press("Submit").press("Confirm")
    assert nominated() == left


def test_a_sheet_keeps_the_other_rows_and_cells_and_names_the_typed_ones_that_it_replaces(world, day_grid):
    pumps = world.enrol("Pumps", world.aggregator, "SCE1", ["M3"])
    typed = {cell(pumps, "HE18"): "3", cell(world.cold_store, "HE16"): "1", cell(world.cold_store, "HE17"): "7"}
    sheet = SimpleUploadedFile("plan.csv", b"facility,HE17\nCold Store,2\n")
    filled = day_grid().press("Read the file", typed | {"sheet": sheet})
    assert "It replaced what you had typed in Cold Store, HE17 (7)." in filled.text
    filled.press("Submit")
    assert nominated() == {16: 1, 17: 2, 18: 3}


def test_a_sheet_that_is_refused_or_not_read_costs_nothing_that_was_typed(world, day_grid):
    for button, sheet, said in (
        ("Read the file", SimpleUploadedFile("plan.csv", b"facility\nCold Store\n"), "no column of MW"),
        ("Read the file", "", "choose it and press"),
        ("Submit", "plan.csv", "choose it and press"),
    ):
        page = day_grid().press(button, {cell(world.cold_store, "HE16"): "1.75", "sheet": sheet})
        assert (said in page.text, 'value="1.75"' in page.text, nominated()) == (True, True, {})


def test_a_sheets_figure_for_a_closed_hour_is_refused_and_not_left_out(db, client_of):
    world = World(rules={"extra_markets": {"SCE1": ["hour-ahead-nomination"]}})
    world.set_clock(f"{DAY} 10:30")
    sheet = SimpleUploadedFile("plan.csv", b"facility,HE16,HE17\nCold Store,1,1\n")
    grid = Tab(client_of(world.aggregator), world.url("day-nominations", day=DAY))
    assert "HE16 can no longer change" in grid.press("Read the file", {"sheet": sheet}).text


def test_an_old_tab_does_not_move_a_sandbox_on_from_a_time_that_it_never_showed(world, client_of):
    first, second = (Tab(client_of(world.operator), world.url("orders")) for _ in range(2))
    first.press("Next day")
    assert "is now 09:00 PDT on Tue 23 Jun 2026" in second.press("Next day").text
    world.program.refresh_from_db()
    assert world.program.today().day == 23
