from playwright.sync_api import expect

from tests.browser.looking import look
from tests.tariffs.season import TariffSeason
from tests.tariffs.test_trial import TEXT, draft


def test_a_manager_ticks_days_by_keyboard_and_sees_what_a_new_rate_would_pay(page_of, worker_thread):
    season = TariffSeason().with_an_event()
    draft(season, TEXT.replace("value = 0.50", "value = 0.75"))
    page = page_of(season.operator)
    page.goto(season.url("tariff-trial"))
    look(page)
    for day in ("Wednesday 15 July", "Saturday 18 July"):
        page.get_by_label(day).press("Space")
    page.get_by_role("button", name="Try it").click()
    expect(page.locator(".stats")).to_contain_text("$137.50", timeout=30_000)
    expect(page.get_by_role("row", name="18 Jul 2026")).to_contain_text("Refused.")
    expect(page.get_by_label("Saturday 18 July")).to_be_checked()
    look(page)
