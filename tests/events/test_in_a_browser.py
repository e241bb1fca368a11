from playwright.sync_api import expect

from tests.browser.looking import PHONE, follow_menu, look
from tests.tariffs.season import TariffSeason


def test_an_aggregator_on_a_phone_follows_an_event_to_its_entries(page_of):
    season = TariffSeason().with_an_event()
    season.settle()
    page = page_of(season.aggregator, **PHONE)
    page.goto(season.url("home"))
    follow_menu(page, "Events")
    look(page)
    for link, text in (("Event ", "150 kWh"), ("Energy saved", "$75.00")):
        page.locator("main table").get_by_role("link", name=link).last.click()
        expect(page.locator("main")).to_contain_text(text)
        look(page)
