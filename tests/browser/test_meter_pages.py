import math

import pytest
from playwright.sync_api import expect

from metering.imports import uploads
from tests.browser.looking import PHONE, look
from tests.fixtures.programs import World
from tests.metering.files import add_event, coop_csv, day_kwh, load


@pytest.fixture
def world(transactional_db):
    return World()


def upload(page, url, text):
    page.goto(url)
    page.get_by_label("File", exact=True).set_input_files({"name": "june.csv", "mimeType": "", "buffer": text.encode()})
    page.get_by_role("button", name="Preview").click()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_an_aggregators_file_goes_from_question_to_approval_and_its_gap_is_estimated(world, page_of, monkeypatch):
    times = [(day, minute) for day in (16, 17) for minute in range(0, 1440, 15) if (day, minute) != (17, 900)]
    rows = "".join(f"M1,6/{day}/26 {at // 60}:{at % 60:02},{600 - 200 * math.cos(at / 230):.0f}\n" for day, at in times)
    add_event(world, world.cold_store, "2026-06-17", 16, 17)
    page = page_of(world.aggregator)
    upload(page, world.url("meter-files"), f"meter,start,value\n{rows}")
    look(page)
    page.get_by_label("Unit").select_option("kW")
    page.get_by_label("Remember").check()
    press(page, "Read it so")
    expect(page.get_by_text("191, of 15 minutes")).to_be_visible()
    look(page)
    monkeypatch.setattr("drp.common.tables.limits.AT_ONCE_BYTES", 0)
    press(page, "Load the readings")
    expect(page.get_by_role("progressbar")).to_be_visible()
    uploads.work_on_waiting_files(world.program)
    expect(page.get_by_text("Awaits approval")).to_be_visible(timeout=20_000)

    address, page = page.url, page_of(world.operator)
    page.goto(address)
    page.get_by_label("Reason").fill("The unit looks wrong")
    page.get_by_label("Reason").press("Enter")
    press(page, "Approve")
    expect(page.get_by_text("Adds 191 new readings")).to_be_visible()
    press(page, "Approve")
    page.goto(world.url("meter-data"))
    look(page)
    page.get_by_role("link", name="17 June. An event or test hour is missing: HE16.").click()
    look(page)
    page.goto(world.url("findings"))
    page.get_by_role("link", name="Gap").click()
    page.get_by_label("Reason").fill("The modem was down")
    press(page, "Estimate")
    expect(page.get_by_role("alert")).to_contain_text("event hour")
    look(page)
    page.get_by_label("Estimate even in an event").check()
    press(page, "Estimate")
    expect(page.get_by_text("Changes no stored reading")).to_be_visible()
    press(page, "Estimate")
    expect(page.get_by_text("Nothing awaits a decision")).to_be_visible()
    assert 16 in day_kwh(world, "2026-06-17", "M1")


def test_a_layout_is_marked_and_its_result_is_redrawn_at_each_change(world, page_of, tmp_path):
    page = page_of(world.operator)
    upload(page, world.url("meter-files"), coop_csv().decode())
    page.get_by_role("link", name="Show how it is laid out").click()
    result = page.locator("#result")
    page.get_by_label("Row 2 is the header").check()
    for column, role in enumerate(["Meter id", "End time", "Energy used", "Energy used"], 1):
        page.get_by_label(f"Column {column}").select_option(label=role)
    page.get_by_label("Unit", exact=True).select_option("kWh")
    expect(result).to_contain_text("18.000 kWh", timeout=20_000)
    page.get_by_label("Column 3").press("Home")
    expect(result).to_contain_text("15.000 kWh", timeout=20_000)
    expect(page.get_by_label("Column 3")).to_be_focused()
    look(page)
    page.screenshot(path=tmp_path / "desktop.png", full_page=True)
    press(page, "Go on to the preview")

    address, page = page.url, page_of(world.operator, **PHONE)
    page.goto(address)
    page.get_by_role("link", name="Correct the layout").click()
    look(page)
    page.screenshot(path=tmp_path / "phone.png", full_page=True)
    press(page, "Go on to the preview")
    press(page, "Load the readings")
    assert day_kwh(world, "2026-06-10", "M1") == {15: 7, 16: 8}
    page.goto(world.url("meter-file-settings"))
    page.get_by_text("The layout", exact=True).click()
    look(page)
    page.screenshot(path=tmp_path / "settings.png", full_page=True)


def test_on_a_phone_the_operator_maps_prices_rejects_readings_and_adds_a_folder(world, page_of):
    page = page_of(world.operator, **PHONE)
    header = "INTERVALSTARTTIME_GMT,NODE,MARKET_RUN_ID,LMP_TYPE,MW\n"
    upload(page, world.url("prices"), f"{header}2026-06-10T22:00:00-00:00,DLAP_SCE-APND,RTM,LMP,41.5\n")
    look(page)
    page.get_by_label("SP15").select_option("DLAP_SCE-APND")
    press(page, "Load the prices")
    expect(page.get_by_text("Prices SP15 at DLAP_SCE-APND")).to_be_visible()
    press(page, "Load the prices")
    expect(page.get_by_role("row", name="SP15 real-time 41.50")).to_be_visible()

    load(world.operator, "M1", "2026-06-17 00:00", range(24))
    page.goto(world.url("facility-readings", world.cold_store.facility_id))
    page.get_by_text("Estimate or reject readings").click()
    page.get_by_label("From").last.fill("2026-06-17T01:00")
    page.get_by_label("Until").fill("2026-06-17T23:00")
    page.get_by_label("Reason").fill("A faulty transformer")
    press(page, "Reject")
    expect(page.get_by_text("Removes 22 stored readings, of 253 kWh")).to_be_visible()
    look(page)
    press(page, "Reject")
    look(page)
    assert day_kwh(world, "2026-06-17", "M1") == {1: 0, 24: 23}

    page.goto(world.url("meter-file-settings"))
    page.get_by_role("link", name="Collect from a folder").click()
    page.get_by_label("Name").fill("Night Agent")
    press(page, "Save")
    expect(page.get_by_text("/night-agent")).to_be_visible()
    look(page)
