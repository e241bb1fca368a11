"""A customer's page on a phone, and changing role."""

from playwright.sync_api import expect

from registration.parties.participants import add_member
from tests.browser.looking import PHONE, look
from tests.fixtures.customers import signed_up
from tests.tariffs.running import RunningSeason


def test_a_customer_answers_a_call_and_opens_a_past_events_chart_on_a_phone(page_of):
    season = RunningSeason().nominated()
    season.call()
    season.at("07-15 19:00").call("07-17")
    season.meter(0.5, {"07-15": {17: 0.425, 18: 0.425}, "07-17": {17: 0.4, 18: 0.38}}, last="07-19")
    season.at("07-20 10:00").call("07-21")
    season.settle()
    page = page_of(signed_up(season, season.cold_store), **PHONE)
    page.goto(season.url("home"))
    look(page)
    page.get_by_role("button", name="Acknowledge").click()
    expect(page.get_by_text("Acknowledged", exact=True)).to_be_visible()
    page.get_by_text("Wed 15 Jul 2026, 4 to 6 pm").click()
    expect(page.locator(".chart")).to_have_count(2)
    page.get_by_role("link", name="Add a contact").click()
    page.get_by_label("Name").fill("Plant desk")
    page.get_by_label("Number or email address").fill("415 555 0123")
    page.get_by_role("button", name="Add").click()
    expect(page.get_by_role("button", name="Remove Plant desk")).to_be_visible()
    look(page)


def test_a_user_changes_role_from_the_top_of_any_page(world, page_of):
    add_member(world.operator, world.iou.party, world.operator.user)
    page = page_of(world.operator, **PHONE)
    page.goto(world.url("customers"))
    page.get_by_text("Acting as Program Operations").click()
    look(page)
    page.get_by_role("button", name="Act as South Utility (IOU)").click()
    expect(page.get_by_text("Acting as South Utility")).to_be_visible()
