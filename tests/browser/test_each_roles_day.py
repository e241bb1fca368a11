"""From a nomination to a statement, as each role, on a desktop and on a phone in the dark."""

import pytest
from playwright.sync_api import expect

from drp.seasons.sandbox import run_all_jobs
from markets.clock import run_markets
from markets.models import HourNomination
from tests.browser.looking import DESKTOP, PHONE, follow_menu, look
from tests.markets.orders import DAY, EVE, curtail, reserved_world
from tests.metering.files import readings_csv

PASSWORD = "a long enough password"
expect.set_options(timeout=30_000)


@pytest.fixture
def sign_in(world, new_page, worker_thread):
    def signed_in(actor, screen=DESKTOP):
        actor.user.set_password(PASSWORD)
        actor.user.save()
        page = new_page(**screen)
        page.goto("/accounts/login/")
        page.fill("[name=username]", actor.user.username)
        page.fill("[name=password]", PASSWORD)
        page.get_by_role("button", name="Sign in").click()
        expect(page.get_by_role("heading", name=actor.participant.name)).to_be_visible()
        return page

    return signed_in


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    page.wait_for_load_state()


def move_clock(operator, to):
    operator.get_by_role("link", name="Another time").click()
    operator.get_by_label("Move the clock to").fill(to)
    press(operator, "Move the clock")
    expect(operator.get_by_text("It is now")).to_be_visible()


def order_hours(iou, menu, kind):
    follow_menu(iou, menu)
    iou.get_by_label("Block 1-3, HE16").check()
    iou.keyboard.press("ArrowRight")
    iou.keyboard.press("Space")
    look(iou)
    press(iou, f"Review the {kind}")
    expect(iou.locator("tfoot")).to_contain_text("2.200 MWh")
    expect(iou.locator("tfoot")).to_contain_text("$220.00")
    look(iou)
    press(iou, f"Confirm the {kind}")
    expect(iou.get_by_text("1 order was accepted")).to_be_visible()


def load_readings(world, operator):
    """2 MW every hour, but for 0.8 MW in the two curtailed ones."""
    kwh = [2000] * (24 * 25 + 15) + [800, 800] + [2000] * 7
    follow_menu(operator, "Meter files")
    file = {"name": "july.csv", "mimeType": "text/csv", "buffer": readings_csv("M1", "2026-06-20 00:00", kwh)}
    operator.locator("input[type=file]").set_input_files(file)
    operator.locator("form:has(input[type=file]) button").first.click()
    operator.get_by_role("button", name="Load").click()
    expect(operator.get_by_text("Accepted").first).to_be_visible()
    world.program.refresh_from_db()
    run_all_jobs(world.program)


@pytest.mark.parametrize("screen", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_from_a_nomination_to_a_statement(world, sign_in, screen):
    aggregator, operator, iou = (sign_in(actor, screen) for actor in (world.aggregator, world.operator, world.iou))

    look(aggregator)
    follow_menu(aggregator, "Nominations")
    aggregator.get_by_role("link", name="Month-ahead", exact=True).click()
    aggregator.get_by_label("Cold Store, MW").fill("1")
    look(aggregator)
    press(aggregator, "Submit nominations")
    expect(aggregator.get_by_text("Cold Store, July 2026: 1 MW")).to_be_visible()
    look(aggregator)

    move_clock(operator, f"{EVE}T09:00")
    follow_menu(aggregator, "Nominations")
    aggregator.get_by_label("Cold Store, HE15").fill("0.2")
    expect(aggregator.get_by_text("Rule: shoulder-hours")).to_be_visible()
    look(aggregator)
    aggregator.get_by_label("Cold Store, HE15").fill("")
    aggregator.keyboard.press("ArrowRight")
    aggregator.keyboard.type("0.2")
    expect(aggregator.get_by_text("1 change within the rules")).to_be_visible()
    expect(aggregator.locator("#shape")).to_contain_text("1.200")
    press(aggregator, "Submit nominations")

    press(operator, "Next market event")
    expect(operator.locator(".clock time")).to_contain_text("10:00")
    order_hours(iou, "Reservations", "reservation")
    press(operator, "Next day")
    order_hours(iou, "Curtailments", "curtailment")
    move_clock(operator, f"{DAY}T11:20")
    expect(operator.get_by_role("link", name="curtailment notices are not acknowledged")).to_be_visible()
    look(operator)

    follow_menu(aggregator, "Home")
    aggregator.get_by_role("link", name="Acknowledge:").click()
    look(aggregator)
    aggregator.get_by_role("button", name="Acknowledge").click()
    expect(aggregator.get_by_text("acknowledged", exact=False).first).to_be_visible()

    follow_menu(iou, "Home")
    expect(iou.get_by_role("row", name="Alder Demand")).to_contain_text("1 of 1")

    press(operator, "Next day")
    load_readings(world, operator)

    follow_menu(aggregator, "Home")
    look(aggregator)
    aggregator.get_by_role("link", name="Open the statement").click()
    # 9,000 for the month, 12 for the hour, 240 for energy and 12 for more than was nominated, less a fee of 1.10.
    expect(aggregator.get_by_text("$9,262.90").first).to_be_visible()
    look(aggregator)

    operator.goto(world.url("facility-readings", world.cold_store.facility_id))
    expect(operator.locator(".chart")).to_contain_text("Baseline")

    follow_menu(iou, "Home")
    expect(iou.get_by_text("2.400 MWh delivered, against 2.200 MWh called")).to_be_visible()
    look(iou)

    esp = sign_in(world.esp, screen)
    look(esp)
    esp.get_by_role("link", name="1.200 MW to South Utility").click()
    look(esp)


def test_a_range_is_pasted_from_a_spreadsheet_whole_or_not_at_all(world, sign_in):
    world.enrol("Pumps", world.aggregator, "SCE1", ["M3"])
    world.set_clock(f"{EVE} 09:00")
    page = sign_in(world.aggregator)
    follow_menu(page, "Nominations")
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", "1\t2\r\n3\t4\r\n")
    for hour, expected in (("HE19", ""), ("HE16", "1")):
        page.get_by_label(f"Cold Store, {hour}").focus()
        page.keyboard.press("ControlOrMeta+v")
        expect(page.get_by_label(f"Cold Store, {hour}")).to_have_value(expected)
    press(page, "Submit nominations")
    expect(page.get_by_text("2 orders were accepted")).to_be_visible()
    assert list(HourNomination.of(world.program).order_by("mw").values_list("facility__name", "hour")) == [
        ("Cold Store", 16),
        ("Cold Store", 17),
        ("Pumps", 16),
        ("Pumps", 17),
    ]


def test_a_pasted_name_or_heading_places_its_figures_and_shifts_none(world, page_of):
    world.enrol("Pumps", world.aggregator, "SCE1", ["M3"])
    world.set_clock(f"{EVE} 09:00")
    page = page_of(world.aggregator, permissions=["clipboard-read", "clipboard-write"])
    for text, expected in (
        ("Cold Store\t\t\t\t\t1\t2\t\t\r\n", {"Cold Store, HE16": "1", "Cold Store, HE17": "2"}),
        ("Cold Store\t6.5\t\t\t\t\t1\t2\t\t\r\n", {}),
        ("Cold Store\t6.5\t1\t2", {}),
        ("6.5\t\t\t\t\t1\t2\t\t\r\n", {}),
        ("Facility\tMonthly MW\tHE16\tProven MW\nCold Store\t6.5\t1\t2", {"Cold Store, HE16": "1"}),
        ("monthly mw\tHE16\n6.5\t1", {"Cold Store, HE16": "1"}),
        ("facility\tHE17\nPUMPS\t5\ncold store\t4", {"Cold Store, HE17": "4", "Pumps, HE17": "5"}),
        ("facility\tHE17\nPumps\t1\nPaper Mill\t1", {}),
    ):
        page.goto(world.url("day-nominations", day=DAY))
        page.evaluate("text => navigator.clipboard.writeText(text)", text)
        page.get_by_label("Cold Store, HE12").focus()
        page.keyboard.press("ControlOrMeta+v")
        cells = page.locator("[data-column]").evaluate_all("all => all.map(cell => [cell.ariaLabel, cell.value])")
        assert {label: value for label, value in cells if value} == expected
    assert "named “Paper Mill”" in page.get_by_label("Cold Store, HE12").evaluate("cell => cell.validationMessage")


def test_filling_a_grid_keeps_what_was_typed_or_asks_first(world, page_of):
    world.enrol("Pumps", world.aggregator, "SCE1", ["M3"])
    world.set_clock(f"{EVE} 09:00")
    page, asked = page_of(world.aggregator), []
    page.on("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
    page.goto(world.url("day-nominations", day=DAY))
    page.get_by_label("Pumps, HE16").fill("3")
    sheet = {"name": "plan.csv", "mimeType": "text/csv", "buffer": b"facility,HE17\nCold Store,2\n"}
    page.get_by_label("File of nominations").set_input_files(sheet)
    press(page, "Read the file")
    expect(page.get_by_label("Cold Store, HE17")).to_have_value("2")
    page.get_by_role("link", name="Fill from").click()
    assert asked == ["This replaces 2 figures that you have not submitted. Fill the grid?"]
    expect(page.get_by_label("Pumps, HE16")).to_have_value("3")


def test_on_a_phone_what_needs_the_user_comes_before_the_figures(world, page_of):
    page = page_of(world.aggregator, **PHONE)
    page.goto(world.url("home"))
    needs = page.get_by_role("heading", name="What needs you")
    expect(needs).to_be_in_viewport()
    assert needs.bounding_box()["y"] < page.locator(".stats").bounding_box()["y"]


def test_a_home_page_updates_by_itself(world, sign_in):
    reserved_world(world).set_clock(f"{DAY} 11:00")
    curtail(world.iou, [16])
    page = sign_in(world.aggregator)
    expect(page.get_by_text("No hour of today has been called")).to_be_visible()
    world.set_clock(f"{DAY} 11:15")
    run_markets(world.program)
    expect(page.get_by_role("link", name="Acknowledge:")).to_be_visible()
    expect(page.locator(".clock time")).to_contain_text("11:15")
