"""The designer, with its formula editor, from a starter to a published version."""

from playwright.sync_api import expect

from drp.designer.drafts import published_text
from registration.models import Program
from tests.browser.looking import look
from tests.tariffs.season import TariffSeason


def test_a_manager_adds_a_rate_writes_a_charge_with_it_and_publishes(transactional_db, page_of):
    season = TariffSeason()
    page = page_of(season.operator)
    parts = page.get_by_role("navigation", name="Parts of the tariff")
    save = page.get_by_role("button", name="Save to the draft")
    page.goto(season.url("tariff-designer"))
    expect(page.get_by_role("img", name="$850.00 at 100 kW")).to_be_visible()

    parts.get_by_role("link", name="Rates").click()
    page.get_by_role("link", name="Add a rate").click()
    page.get_by_label("Name", exact=True).fill("bonus")
    expect(page.get_by_label("July")).to_be_hidden()
    page.get_by_label("It depends on").select_option("month")
    page.get_by_label("July").fill("20")
    page.get_by_label("Any other month").fill("10")
    save.click()
    expect(page.get_by_text("No formula uses bonus.")).to_be_visible()

    parts.get_by_role("link", name="Charges").click()
    page.get_by_role("link", name="Add a charge").click()
    page.get_by_label("Title", exact=True).fill("Bonus")
    page.get_by_label("Name", exact=True).fill("bonus_payment")
    formula, mark = page.get_by_label("Formula", exact=True), page.locator("#formula-mark mark")
    formula.fill("bonus * length")
    expect(mark).to_have_text("length")
    expect(page.get_by_text("length is too fine")).to_be_visible()
    assert formula.bounding_box() == page.locator("#formula-mark").bounding_box()
    look(page)
    page.get_by_label("It is worked out for").select_option("facility event")
    expect(page.get_by_text("It reads well, for each facility event.")).to_be_visible()
    expect(mark).to_have_count(0)
    formula.fill("bonus *")
    page.get_by_role("button", name="min(a, b").click()
    page.get_by_role("button", name="length", exact=True).click()
    page.keyboard.type(", 3")
    expect(formula).to_have_value("bonus * min(length, 3)")
    save.click()
    expect(page.get_by_role("img", name="$860.00 at 100 kW")).to_be_visible()

    page.get_by_role("link", name="Publish").click()
    page.get_by_role("button", name="Review and publish").click()
    expect(page.get_by_text("The rate bonus is added")).to_be_visible()
    page.get_by_role("button", name="Publish it").click()
    expect(page.get_by_text("The tariff is published")).to_be_visible()
    assert 'is = "bonus * min(length, 3)"' in published_text(Program.unscoped.get())
