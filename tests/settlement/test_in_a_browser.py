from playwright.sync_api import expect

from tests.browser.looking import PHONE, look
from tests.settlement.july import FINAL, July


def test_an_aggregator_on_a_phone_follows_a_total_down_to_its_baseline_and_disputes_it(page_of, world):
    July(world).usual().final()
    page = page_of(world.aggregator, **PHONE)
    page.goto(world.url("statements"))
    for link, text in [
        ("July 2026", "$4,649.00"),
        ("Cold Store", "0.8 MWh curtailed × 100 $/MWh"),
        ("Tue 14 Jul", "Pass mark"),
        ("How the baseline arose", "the latest day used"),
    ]:
        page.locator("main").get_by_role("link", name=link).first.click()
        expect(page.locator("main")).to_contain_text(text)
        look(page)
    page.go_back()
    page.go_back()
    page.get_by_role("link", name="Dispute Monthly capacity penalty").click()
    page.get_by_label("What is wrong").fill("The meter stuck in HE17.")
    page.get_by_role("button", name="Raise the dispute").click()
    expect(page.locator("main")).to_contain_text("Cold Store: Monthly capacity penalty, −$4,500.00")


def test_the_operator_issues_a_restatement(page_of, world, worker_thread):
    july = July(world).usual().final()
    july.correct(1000)
    july.settle(FINAL)
    page = page_of(world.operator)
    page.goto(world.url("settlement-month", "2026-07"))
    look(page)
    page.get_by_role("button", name="Issue restated final statements").click()
    expect(page.locator("main")).to_contain_text("INV-00005: $4,550.00 payable to Alder Demand")
    look(page)
    page.get_by_role("button", name="Issue them").click()
    expect(page.get_by_text("Issued the final statements and invoices.")).to_be_visible()
    page.get_by_role("link", name="Alder Demand").click()
    page.get_by_role("link", name="Each difference").click()
    expect(page.locator("main")).to_contain_text("These differences add up to $4,550.00")
    look(page)
