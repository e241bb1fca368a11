"""The books' pages, and a customer's statement on a phone."""

from playwright.sync_api import expect

from tests.books.keeping import Books
from tests.browser.looking import PHONE, look
from tests.fixtures.customers import signed_up
from tests.settlement.july import PRELIMINARY


def test_an_aggregator_issues_a_payout_list_and_its_customer_opens_the_statement(settled, world, page_of):
    settled.issue(PRELIMINARY)
    page = page_of(world.aggregator)
    page.goto(world.url("terms"))
    page.get_by_role("link", name="Set the default terms").click()
    page.get_by_label("From").select_option("2026-07-01")
    page.get_by_label("Share of earnings").fill("80")
    page.get_by_label("Penalties pass through").check()
    page.get_by_role("button", name="Set", exact=True).click()
    expect(page.get_by_text("80% of earnings, with penalties")).to_be_visible()
    look(page)
    page.goto(world.url("payout-list", Books(world.aggregator).draft().pk))
    look(page)
    page.get_by_role("button", name="Issue to customers").click()
    page.get_by_role("button", name="Issue it").click()
    expect(page.get_by_text("Payout list 1, July 2026 is issued")).to_be_visible()

    phone = page_of(signed_up(world, world.cold_store), **PHONE)
    phone.goto(world.url("home"))
    phone.get_by_role("link", name="July 2026", exact=True).click()
    expect(phone.get_by_role("row", name="To be paid to you")).to_contain_text("$3,720.00")
    look(phone)
