from playwright.sync_api import expect

from tests.browser.looking import PHONE, look
from tests.tariffs.paid_resources import FAST, paid_resources


def test_an_aggregator_on_a_phone_follows_a_resources_entry_down_to_its_readings(page_of):
    season = paid_resources()
    page = page_of(season.aggregator, **PHONE)
    page.goto(season.url("statement", season.statement(season.aggregator).pk))
    for link, text in [
        (FAST, "A whole resource, in SCE1"),
        ("(100 * 10 * 0.75)", "Capacity: $750.00"),
        ("performance", "otherwise(min(1, 75 / 100), 1)"),
        ("mean(events, best)", "The events that it covers"),
        ("100 kW", "best_run"),
        ("best_run(hours, delivered, 1)", "6 to 7 pm"),
        ("100 kW", "sum(facilities"),
        ("sum(facilities, saved * 1, not opted_out)", "Passed"),
        ("100 kWh", "firm_level"),
        ("reduction", "otherwise(500 - 400, 0)"),
        ("load", "Where the readings came from"),
    ]:
        page.locator("main").get_by_role("link", name=link, exact=True).last.click()
        expect(page.locator("main")).to_contain_text(text)
        look(page)
