from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from drp.common.refusals import BadFile
from markets.models import CurtailedHour, HourNomination, MeterTest, MonthNomination, Order, ReservedHour
from markets.pages.grid_sheets import read_upload
from markets.rulebooks.california.pages.grid_kinds import MonthGrid
from tests.fixtures.programs import World
from tests.markets.orders import DAY, EVE, nominate_day, nominate_month, reserve, reserved_world
from tests.support.browsing import Tab


def row(enrolment, was="0 0 0 0 0 0 0 0", **cells):
    return {f"was-{enrolment.pk}": was} | {f"mw-{enrolment.pk}-{column}": text for column, text in cells.items()}


@pytest.fixture
def post_day(world, client_of):
    world.set_clock(f"{EVE} 09:00")
    return lambda data: client_of(world.aggregator).post(world.url("day-nominations", day=DAY), data, follow=True)


def test_a_month_is_nominated_and_gets_a_receipt(world, client_of):
    url = world.url("month-nominations", day="2026-07-01")
    page = client_of(world.aggregator).post(url, row(world.cold_store, "0", MW="1.25"), follow=True)
    assert "Cold Store, July 2026: 1.25 MW" in page.text
    assert MonthNomination.of(world.program).get().mw == Decimal("1.25")


def test_a_refusal_names_its_rule_keeps_what_was_typed_and_takes_no_other_row(world, post_day):
    pumps = world.enrol("Pumps", world.aggregator, "SCE1", ["M3"])
    page = post_day(row(world.cold_store, HE16="1.5", HE18="2.75") | row(pumps, HE16="1"))
    assert "not-contiguous" in page.text
    assert 'value="2.75"' in page.text
    assert not Order.of(world.program).exists()


@pytest.mark.parametrize("text", ["1,5", "lots", "NaN", "-1", "1e999999"])
def test_what_is_not_a_quantity_is_refused_and_kept(world, post_day, text):
    page = post_day(row(world.cold_store, HE16=text))
    assert "bad-quantity" in page.text
    assert f'value="{text}"' in page.text


def test_a_form_sent_after_the_close_is_refused_and_kept(world, post_day):
    world.set_clock(f"{EVE} 10:00")
    page = post_day(row(world.cold_store, HE16="1.5"))
    assert "market-closed" in page.text
    assert 'value="1.5"' in page.text


def test_checking_takes_nothing(world, post_day):
    assert "1 change within the rules" in post_day(row(world.cold_store, HE16="1") | {"check": "1"}).text
    assert not Order.of(world.program).exists()


def test_a_row_left_alone_does_not_undo_a_colleagues_order(world, post_day):
    nominate_day(world.aggregator, {16: 3})
    assert "HE16 was 0, and is now 3" in post_day(row(world.cold_store)).text
    assert HourNomination.of(world.program).get().mw == 3


def test_a_rivals_row_is_not_taken(world, post_day):
    page = post_day(row(world.mill, HE16="1"))
    assert "not-permitted" in page.text
    assert "Paper Mill" not in page.text


def test_a_sheet_fills_the_grid_and_gives_no_order(world, post_day):
    sheet = SimpleUploadedFile("plan.csv", "\ufeffFacility;HE16;HE17\r\nCold Store;1,25;0,5\r\n".encode())
    page = post_day({"sheet": sheet})
    assert 'value="1.25"' in page.text
    assert 'value="0.5"' in page.text
    assert not Order.of(world.program).exists()


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("facility,HE16\nPaper Mill,1\n", "plan.csv, line 2"),
        ("facility,HE16,HE21\nCold Store,1,1\n", "column he21"),
        ("facility,HE16\n,MW\n", "line 2: facility is blank"),
    ],
)
def test_a_bad_sheet_is_refused_by_name(post_day, text, fault):
    assert fault in post_day({"sheet": SimpleUploadedFile("plan.csv", text.encode())}).text


def test_the_download_can_be_uploaded_again(world, client_of, post_day):
    world.enrol("=Pumps", world.aggregator, "SCE1", ["M3"])
    nominate_day(world.aggregator, {16: "1.125"}, "=Pumps")
    sheet = client_of(world.aggregator).get(world.url("day-nominations", day=DAY, export="csv")).getvalue()
    nominate_day(world.aggregator, {}, "=Pumps")
    assert 'value="1.125"' in post_day({"sheet": SimpleUploadedFile("plan.csv", sheet)}).text


def test_a_grid_is_filled_from_the_month_before(world, client_of):
    nominate_month(world.aggregator, "1.75")
    world.set_clock("2026-07-23 09:00")
    assert 'value="1.75"' in client_of(world.aggregator).get(world.url("month-nominations", fill="previous")).text


def test_an_iou_sees_its_zones_sums_and_no_facility(world, client_of):
    page = client_of(reserved_world(world).iou).get(world.url("reservations"))
    assert "0.600" in page.text
    assert "Cold Store" not in page.text
    assert "PGE3" not in page.text


def test_a_curtailment_is_ordered_only_once_its_mw_cost_and_notice_times_are_confirmed(world, client_of):
    reserved_world(world).set_clock(f"{DAY} 09:00")
    page = Tab(client_of(world.iou), world.url("curtailments", day=DAY)).press("Review", {"hour": ["1-3 15", "1-3 16"]})
    assert all(figure in page.text for figure in ("1.600 MWh", "$160.00", "10:15 PDT", "11:15 PDT"))
    assert not CurtailedHour.of(world.program).exists()
    page.press("Confirm")
    assert CurtailedHour.of(world.program).count() == 2


def test_a_refused_curtailment_keeps_its_ticks(world, client_of):
    reserved_world(world).set_clock(f"{DAY} 09:00")
    page = Tab(client_of(world.iou), world.url("curtailments", day=DAY)).press("Review", {"hour": ["1-3 15", "1-3 17"]})
    assert "not-contiguous" in page.text
    assert 'value="1-3 17" checked' in page.text


def test_a_month_ahead_reservation_enters_many_days_at_once(db, client_of):
    world = World(rules={"extra_markets": {"SCE1": ["month-ahead-reservation"]}})
    world.set_clock("2026-06-29 09:00")
    reserve(world.iou, {"1-5": [12]}, day=EVE)
    data = {"hour": ["1-3 16"], "also": [EVE, "2026-07-20"]}
    Tab(client_of(world.iou), world.url("reservations", day=DAY)).press("Review", data).press("Confirm")
    assert sorted(ReservedHour.of(world.program).values_list("day__day", "hour")) == [(14, 16), (15, 16), (20, 16)]


def test_an_order_never_lands_on_another_day_than_its_form_showed(world, client_of):
    world.set_clock("2026-07-17 11:00")
    data = {"zone": "SCE1", "hour": ["1-3 16"]}
    assert client_of(world.iou).post(world.url("reservations", day="2026-07-18"), data).status_code == 404


def test_an_iou_orders_a_meter_test(world, client_of):
    client_of(world.iou).post(world.url("meter-tests"), {"facility": "Cold Store", "day": DAY, "hours": [16]})
    assert MeterTest.of(world.program).get().hour == 16


@pytest.mark.parametrize(
    "name", ["day-nominations", "month-nominations", "reservations", "curtailments", "meter-tests"]
)
def test_the_operator_reads_the_markets_and_cannot_trade(world, client_of, name):
    client = client_of(world.operator)
    assert client.get(world.url(name)).status_code == 200
    assert client.post(world.url(name, day=DAY), row(world.cold_store, HE16="1")).status_code == 403


def test_a_sheets_names_may_be_in_any_case_unless_that_fits_two(world, post_day):
    sheet = SimpleUploadedFile("plan.csv", b"facility,HE16\nCOLD STORE,1.25\n")
    assert 'value="1.25"' in post_day({"sheet": sheet}).text
    with pytest.raises(BadFile, match="line 2: 'PUMPS' could be 'Pumps' or 'pumps'"):
        read_upload(
            world.aggregator,
            SimpleUploadedFile("plan.csv", b"facility,MW\nPUMPS,1\n"),
            MonthGrid.layout,
            ["MW"],
            ["pumps", "Pumps"],
        )


def test_a_sheets_other_columns_and_its_total_are_passed_over_with_a_warning(post_day):
    sheet = SimpleUploadedFile("plan.csv", b"facility,Monthly MW,HE16\nCold Store,6.5,1.25\nTotal,6.5,1.25\n")
    page = post_day({"sheet": sheet}).text
    assert ('value="1.25"' in page, 'value="6.5"' in page) == (True, False)
    assert "not read: monthly_mw. plan.csv, line 3: skipped as a total." in page
