"""docs/guides/your-own-program.md, followed in a browser from an empty installation to an invoice."""

import re

from playwright.sync_api import expect

from drp.seasons.sandbox import run_all_jobs
from registration.models import Program
from tests.browser.looking import follow_menu
from tests.registration.accounts import PASSWORD

expect.set_options(timeout=30_000)


def press(page, *buttons):
    for name in buttons:
        page.get_by_role("button", name=name, exact=True).click()
        page.wait_for_load_state()


def follow(page, *links):
    for name in links:
        page.get_by_role("main").get_by_role("link", name=name, exact=True).first.click()
        page.wait_for_load_state()


def fill(page, values):
    for label, value in values.items():
        page.get_by_label(label, exact=True).fill(value)


def move_clock(page, to):
    page.get_by_role("link", name="Another time").click()
    fill(page, {"Move the clock to": to})
    press(page, "Move the clock")
    expect(page.get_by_text("It is now")).to_be_visible(timeout=120_000)


def let_the_jobs_run():
    """What an installation's workers do every few seconds: send notices, and settle."""
    run_all_jobs(Program.unscoped.get())


def make_the_program(page):
    page.goto("/")
    fill(page, {"Your name": "Program manager", "Your email": "manager@example.com"})
    fill(page, {"Password": PASSWORD, "Repeat the password": PASSWORD})
    expect(page.get_by_label("Monthly pledge, with energy")).to_be_checked()
    expect(page.get_by_label("A new sandbox")).to_be_checked()
    fill(page, {"First day": "2026-06-01", "Last day": "2026-09-30"})
    press(page, "Make the program")


def change_a_rate(page):
    follow(page, "Rates", "Change capacity_price")
    fill(page, {"Value": "9"})
    press(page, "Save to the draft", "Expect the new results")
    follow(page, "Publish…")
    press(page, "Review and publish", "Publish it")
    expect(page.get_by_text("The tariff is published")).to_be_visible()


def add_the_parties(page):
    follow_menu(page, "Program")
    follow(page, "Getting started", "Add an IOU")
    fill(page, {"Name": "North Utility", "Zones": "North", "Email": "utility@example.com"})
    press(page, "Add the participant")
    follow(page, "Add an aggregator")
    fill(page, {"Name": "Alder Demand", "Email": "alder@example.com"})
    press(page, "Add the participant")


def enrol_and_clear(page):
    press(page, "Play Alder Demand (Aggregator)")
    fill(page, {"Facility": "Cold Store", "Customer": "Cold Store Company", "Zone": "North", "Meters": "M1"})
    fill(page, {"Consent date": "2026-05-01", "Consent given by": "Plant manager"})
    press(page, "Submit for review", "Play North Utility (IOU)", "Confirm")
    press(page, "Play Alder Demand (Aggregator)", "Send the test notice")
    let_the_jobs_run()
    follow(page, "Open the notice", "Answer it")
    press(page, "Acknowledge")
    page.get_by_role("link", name="drp", exact=True).click()
    press(page, "Stop playing")
    follow_menu(page, "Enrolments")
    follow(page, "Cold Store")
    press(page, "Clear")
    expect(page.get_by_text("It was cleared to count from")).to_be_visible()


def nominate(page):
    press(page, "Play Alder Demand (Aggregator)")
    follow_menu(page, "Nominations")
    page.get_by_label("Cold Store, Jun 2026").fill("100")
    press(page, "Submit nominations")
    expect(page.get_by_text("1 order was accepted")).to_be_visible()
    press(page, "Stop playing")


def call_and_extend(page):
    move_clock(page, "2026-06-16T09:00")
    follow_menu(page, "Call an event")
    page.get_by_text("Day-ahead", exact=True).click()
    fill(page, {"Day": "2026-06-17"})
    page.get_by_label("From", exact=True).select_option(label="4 pm")
    page.get_by_label("To", exact=True).select_option(label="6 pm")
    press(page, "Review the call", "Call the event")
    expect(page.get_by_role("heading", level=1)).to_have_text("Wednesday 17 June 2026, 4 to 6 pm")
    follow(page, "Move the end")
    page.get_by_label("New end").select_option(label="7 pm")
    press(page, "Review the change", "Confirm the new end")
    expect(page.get_by_role("heading", level=1)).to_have_text("Wednesday 17 June 2026, 4 to 7 pm")


def kwh(day, hour):
    """Unlike the guide's flat load, this tells the baseline's days apart, and needs its adjustment."""
    if day == 17:
        return {16: 140, 17: 140, 18: 155}.get(hour, 220)
    return 200 if 8 <= day <= 12 else 160


def load_the_meter_file(page):
    press(page, "End of month")
    expect(page.locator(".clock time")).to_contain_text("1 Jul", timeout=120_000)
    lines = [f"M1,2026-06-{day:02} {hour:02}:00,{kwh(day, hour)}" for day in range(1, 18) for hour in range(24)]
    file = {"name": "june.csv", "mimeType": "text/csv", "buffer": "\n".join(["meter,start,kwh", *lines]).encode()}
    follow_menu(page, "Meter files")
    page.get_by_label("File", exact=True).set_input_files(file)
    press(page, "Preview", "Load the readings")
    expect(page.get_by_text("Accepted").first).to_be_visible()
    let_the_jobs_run()


def open_the_energy_entry_to_its_baseline(page):
    follow_menu(page, "Statements")
    page.get_by_role("row", name="June 2026 Alder Demand").get_by_role("link").click()
    follow(page, "Cold Store")
    page.locator("#entries").get_by_role("row", name="Energy saved").get_by_role("link").last.click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Energy saved: $112.50")
    page.get_by_role("link", name=re.compile("^sum")).first.click()
    page.locator("#rows").get_by_role("link", name="65").click()
    follow(page, "baseline")
    expect(page.get_by_role("heading", level=1)).to_contain_text("baseline: 220")
    used = page.get_by_role("region", name="The days of the baseline").locator("tbody tr:not(.unused) th")
    expect(used).to_have_text(["Fri 12 Jun", "Thu 11 Jun", "Wed 10 Jun", "Tue 9 Jun", "Mon 8 Jun"])


def issue(page):
    move_clock(page, "2026-09-15T09:00")
    follow_menu(page, "Statements")
    follow(page, "Months", "June 2026")
    press(page, "Issue preliminary statements", "Issue them")
    press(page, "Issue final statements and invoices", "Issue them")
    expect(page.get_by_role("heading", level=1)).to_have_text("June 2026 Final")


def test_a_manager_goes_from_an_empty_installation_to_an_invoice(new_page, worker_thread):
    page = new_page()
    make_the_program(page)
    change_a_rate(page)
    add_the_parties(page)
    enrol_and_clear(page)
    nominate(page)
    call_and_extend(page)
    load_the_meter_file(page)
    open_the_energy_entry_to_its_baseline(page)
    issue(page)

    # The highest five of the ten business days before 17 June are 8 to 12 June, at 200 kW. The event's day ran at 220
    # before it, so the baseline is 200 x 1.1 = 220, and the three hours' reductions are 80, 80 and 65: a mean of 75.
    # Capacity is 100 kW x $9 x 0.75 = $675.00, and energy 225 kWh x $0.50 = $112.50.
    # The starter's $8 would give $712.50 in all, and the event without its third hour $800.00.
    follow_menu(page, "Statements")
    follow(page, "Invoices", "INV-00001")
    expect(page.get_by_role("main")).to_contain_text("Alder Demand")
    expect(page.locator("tfoot td")).to_have_text("$787.50")
