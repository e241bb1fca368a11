"""Each of the ISO programs, from an order on its page to the statement. The site runs at 3 MW and sheds 1 MW."""

import pytest
from playwright.sync_api import expect

from tests.browser.looking import PHONE, look
from tests.rulebooks.seasons import COLD_STORE, Season

HOURS = [16, 17]


@pytest.fixture
def season_of(transactional_db):
    def made(rulebook):
        season = Season(rulebook)
        season.meter(3, {"07-15": dict.fromkeys(HOURS, 2)}, first="06-28", last="07-15")
        for zone in ("SCE1", "DLAP"):
            season.prices("day-ahead", "07-15", dict.fromkeys(HOURS, 100), zone)
            season.prices("real-time", "07-15", dict.fromkeys(HOURS, 600), zone)
            season.loads(season.esp, "07-15", HOURS, 50, 51, zone)
        return season

    return made


@pytest.fixture
def market_of(page_of):
    def opened(season, actor, **options):
        page = page_of(actor, **options)
        page.goto(season.url("market"))
        return page

    return opened


def give(page, title, choices, typed=None, hours=()):
    page.get_by_role("main").get_by_role("link", name=title, exact=True).click()
    for label, value in choices.items():
        page.get_by_label(label, exact=True).select_option(value)
    for label, value in (typed or {}).items():
        page.get_by_label(label, exact=True).fill(value)
    for hour in hours:
        page.get_by_label(f"HE{hour} ").check()
    send(page, title)


def send(page, title):
    page.get_by_role("button", name="Review the order" if title == "Curtail" else title, exact=True).click()


def accepted(page, season):
    expect(page.get_by_text("1 order was accepted")).to_be_visible()
    page.goto(season.url("market"))


def statement_shows(page, season, total):
    season.at("08-01 09:00").work()
    page.goto(season.url("statements"))
    page.get_by_role("link", name="July 2026").first.click()
    expect(page.get_by_text(total).first).to_be_visible()


def test_demand_relief_goes_from_a_bid_through_an_award_and_an_order_to_a_statement(season_of, market_of):
    season = season_of("caiso-relief")
    aggregator, iso = market_of(season, season.aggregator), market_of(season, season.iso)
    give(aggregator, "Bid", {"Month": "July 2026"}, {"MW": "1"})
    accepted(aggregator, season)
    look(iso)
    give(iso, "Confirm a permit", {"Facility": COLD_STORE})
    accepted(iso, season)
    give(iso, "Award a bid", {"Facility": COLD_STORE, "Month": "July 2026"})
    send(iso, "Confirm the order")
    accepted(iso, season)
    season.at("07-15 14:45")
    give(iso, "Curtail", {}, {"End": "2026-07-15T15:30", "Operating reserves (%)": "2.9"})
    expect(iso.get_by_role("alert")).to_contain_text("bad-duration")
    look(iso)
    iso.get_by_label("End", exact=True).fill("2026-07-15T17:00")
    send(iso, "Curtail")
    expect(iso.get_by_text("1.000 MW at 1 facility")).to_be_visible()
    expect(iso.get_by_text("$1,000.00")).to_be_visible()
    look(iso)
    send(iso, "Change it")
    send(iso, "Curtail")
    send(iso, "Confirm the order")
    expect(iso.get_by_text("with reserves at 2.9%")).to_be_visible()
    statement_shows(aggregator, season, f"${20_000 + 2 * 500:,}.00")


def test_a_pjm_emergency_goes_from_the_isos_call_to_a_statement(season_of, market_of):
    season = season_of("pjm-emergency").at("07-15 13:00")
    iso = market_of(season, season.iso, **PHONE)
    give(iso, "Curtail", {"Zone": "SCE1"}, hours=HOURS)
    look(iso)
    send(iso, "Confirm the order")
    iso.get_by_role("link", name="Back to the market").click()
    expect(iso.get_by_text("To come")).to_be_visible()
    look(iso)
    statement_shows(market_of(season, season.aggregator), season, f"${2 * 600:,}.00")


def test_a_pjm_economic_bid_is_refused_mended_cleared_and_paid(season_of, market_of):
    season = season_of("pjm-economic").at("07-14 09:00")
    page = market_of(season, season.aggregator)
    give(page, "Bid", {}, {"MW": "0.95", "Price": "80"}, HOURS)
    expect(page.get_by_role("alert")).to_contain_text("steps of 0.1 MW")
    look(page)
    page.get_by_label("MW", exact=True).fill("0.9")
    send(page, "Bid")
    accepted(page, season)
    season.at("07-14 16:00").work()
    page.get_by_role("link", name="Awards").click()
    expect(page.get_by_text("HE16 to HE17")).to_be_visible()
    look(page)
    statement_shows(page, season, f"${2 * (90 + 60)}.00")


def test_a_proxy_demand_bid_is_paid_and_its_month_shown_without_the_cap(season_of, market_of, worker_thread):
    season = season_of("caiso-pdr").at("07-14 09:00")
    season.meter(None, {"07-15": dict.fromkeys([12, 13, 14], "4.5")}, first="07-15", last="07-15")
    page = market_of(season, season.aggregator)
    give(page, "Bid", {}, {"MW": "1", "Price": "100"}, HOURS)
    accepted(page, season)
    statement_shows(page, season, f"${2 * (100 + 360)}.00")
    page.get_by_role("link", name="Without the cap").click()
    expect(page.get_by_role("row").filter(has_text=f"${2 * (100 + 900):,}.00").first).to_contain_text("$920.00")
    look(page)
