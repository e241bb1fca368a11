from datetime import date

import pytest

from registration.programs.rule_changes import change_rules
from tests.browser.looking import PHONE, look
from tests.fixtures.enrolments import requested
from tests.fixtures.programs import World
from tests.registration.accounts import PASSWORD, app_code, with_password


@pytest.fixture(autouse=True)
def links_lead_here(settings, live_server):
    settings.PUBLIC_URL = live_server.url


def fill(page, values):
    for label, value in values.items():
        page.get_by_label(label, exact=True).fill(value)


def press(page, name):
    page.get_by_role("button", name=name).or_(page.get_by_role("link", name=name, exact=True)).last.click()
    page.wait_for_load_state()


def test_a_first_user_goes_from_an_empty_installation_to_an_accepted_nomination(page):
    page.goto("/")
    press(page, "California Demand Reserves Partnership")
    fill(page, {"Your name": "First user", "Your email": "first@example.com"})
    fill(page, {"Password": PASSWORD, "Repeat the password": PASSWORD})
    look(page)
    press(page, "Make the program")
    look(page)
    press(page, "Add an aggregator")
    fill(page, {"Name": "Alder Demand", "Email": "alder@example.com"})
    press(page, "Add the participant")
    press(page, "Add an IOU")
    fill(page, {"Name": "South Utility", "Email": "south@example.com"})
    page.get_by_label("SCE1").check()
    look(page)
    press(page, "Add the participant")

    press(page, "Play Alder Demand")
    fill(page, {"Facility": "Cold Store", "Customer": "Cold Store Company", "Meters": "M1 M2"})
    fill(page, {"Consent date": "2020-01-06", "Consent given by": "Plant manager"})
    page.get_by_label("Zone").select_option("SCE1")
    page.get_by_label("Block").select_option("1-3")
    look(page)
    press(page, "Submit for review")
    enrolment = page.url
    press(page, "Play South Utility")
    look(page)
    press(page, "Confirm")
    press(page, "Play Alder Demand")
    press(page, "Send the test notice")
    press(page, "Open the notice")
    press(page, "Answer it")
    press(page, "Acknowledge")
    page.goto(enrolment)
    press(page, "Play the operator")
    fill(page, {"Reason": "Practice, with no meter data."})
    look(page)
    press(page, "Waive the meter data")
    press(page, "Clear")

    press(page, "Play Alder Demand")
    press(page, "Nominations")
    press(page, "Month-ahead")
    page.get_by_label("Cold Store").first.fill("1.5")
    press(page, "Submit nominations")
    assert "1 order was accepted" in page.inner_text("main")


def test_choosing_a_day_brings_its_values_and_a_change_says_first_what_it_does(page):
    world = World()
    change_rules(world.operator, date(2026, 7, 10), {"schedule_fee": 2})
    page.goto("/accounts/login/")
    fill(page, {"Username or email": with_password(world.operator).username, "Password": PASSWORD})
    press(page, "Sign in")
    page.goto(world.url("change-rules"))
    page.locator("[name=rules-monthly_capacity_price_1]").fill("10000")
    fill(page, {"Takes effect on": "2026-07-16"})
    page.get_by_role("heading", name="Values for 16 July 2026").wait_for()
    assert page.get_by_label("Schedule fee").input_value() == "2"
    press(page, "Save the change")
    look(page)
    press(page, "Make the change")
    assert "first pays for August 2026" in page.inner_text("table")
    look(page)


def test_an_invited_user_joins_and_imports_a_sheet_on_a_phone_in_the_dark(new_page):
    world = World()
    requested(world, "submitted")
    operator, newcomer = new_page(**PHONE), new_page(**PHONE)
    operator.goto("/accounts/login/")
    fill(operator, {"Username or email": with_password(world.operator).username, "Password": PASSWORD})
    look(operator)
    press(operator, "Sign in")
    for name in ("rules", "change-rules", "holidays", "program-settings", "audit-log", "facilities", "enrolments"):
        operator.goto(world.url(name))
        look(operator)
    operator.goto(world.url("participant", world.aggregator.participant.pk))
    fill(operator, {"Email": "new@example.com"})
    look(operator)
    press(operator, "Invite")

    newcomer.goto(operator.locator("main .alert a").inner_text())
    fill(newcomer, {"Your name": "New colleague", "Password": PASSWORD, "Repeat the password": PASSWORD})
    look(newcomer)
    press(newcomer, "Make my account")
    newcomer.goto("/accounts/second-factor/")
    fill(newcomer, {"Code": app_code(newcomer.inner_text("code.secret")), "Your password": PASSWORD})
    look(newcomer)
    press(newcomer, "Turn it on")
    newcomer.goto(world.url("import-enrolments"))
    for zone in ("SCE9", "SCE1"):
        rows = f"facility,customer,zone,meters,block\nDairy,Dairy Company,{zone},D1,1-5\n".encode()
        newcomer.get_by_label("CSV or Excel file").set_input_files({"name": "a.csv", "mimeType": "", "buffer": rows})
        press(newcomer, "Preview")
        look(newcomer)
    press(newcomer, "Save 1 draft")
    assert "Dairy Company" in newcomer.inner_text("table")
    newcomer.goto(world.url("facility", world.cold_store.facility_id))
    look(newcomer)
