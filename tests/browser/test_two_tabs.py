"""One board and one grid, each worked from two tabs of a real browser."""

from decimal import Decimal

from playwright.sync_api import expect

from markets.models import CurtailedHour, MonthNomination, Order
from tests.browser.looking import look
from tests.markets.orders import DAY, EVE, nominate_month, reserve

expect.set_options(timeout=30_000)
PASSWORD = "a long enough password"


def two_tabs(page, url):
    tabs = page, page.context.new_page()
    for tab in tabs:
        tab.goto(url)
    return tabs


def press(page, name):
    page.get_by_role("button", name=name).click()
    page.wait_for_load_state()


def curtailed():
    return sorted(CurtailedHour.unscoped.values_list("block", "hour"))


def test_a_board_confirmed_in_an_old_tab_cancels_nothing_and_shows_what_moved(world, page_of):
    world.enrol("Pumps", world.aggregator, "SCE1", ["M3"], block="1-5")
    nominate_month(world.aggregator, 1)
    nominate_month(world.aggregator, 44, "Pumps")
    world.set_clock(f"{EVE} 11:00")
    reserve(world.iou, {"1-3": [16, 17], "1-5": [16, 17]})
    world.set_clock(f"{DAY} 09:00")
    first, second = two_tabs(page_of(world.iou), world.url("curtailments", day=DAY))
    for tab, block in ((first, "1-3"), (second, "1-5")):
        tab.get_by_label(f"Block {block}, HE16").check()
        press(tab, "Review the curtailment")
    second.get_by_role("button", name="Confirm the curtailment").dblclick()
    expect(second.get_by_text("1 order was accepted")).to_be_visible()

    press(first, "Confirm the curtailment")
    expect(first.get_by_text("Block 1-5 was not curtailed, and is now curtailed in HE16")).to_be_visible()
    assert curtailed() == [("1-5", 16)]
    for block in ("1-3", "1-5"):
        expect(first.get_by_label(f"Block {block}, HE16")).to_be_checked()
    look(first)

    press(first, "Review the curtailment")
    look(first)
    press(first, "Confirm the curtailment")
    first.reload()
    assert curtailed() == [("1-3", 16), ("1-5", 16)]
    first.go_back()
    expect(first.get_by_label("Block 1-3, HE16")).to_be_checked()
    assert Order.unscoped.filter(action="curtail").count() == 2


def test_a_grid_sent_from_an_old_tab_undoes_nothing_and_shows_what_moved(world, page_of):
    nominate_month(world.aggregator, "6.5")
    first, second = two_tabs(page_of(world.aggregator), world.url("month-nominations", day="2026-07-01"))
    second.get_by_label("Cold Store, MW").fill("9")
    press(second, "Submit nominations")
    expect(second.get_by_text("replaces the nomination of 6.500 MW with 9.000 MW")).to_be_visible()
    press(second, "Confirm the nominations")

    press(first, "Submit nominations")
    expect(first.get_by_text("MW was 6.5, and is now 9")).to_be_visible()
    expect(first.get_by_label("Cold Store, MW")).to_have_value("9")
    assert MonthNomination.unscoped.get().mw == 9
    look(first)

    first.get_by_label("Cold Store, MW").fill("6.5")
    press(first, "Submit nominations")
    press(first, "Confirm the nominations")
    assert MonthNomination.unscoped.get().mw == Decimal("6.5")


def test_a_grid_outlives_its_sign_in(world, page_of, settings):
    world.aggregator.user.set_password(PASSWORD)
    world.aggregator.user.save()
    page = page_of(world.aggregator)
    page.clock.install()
    page.goto(world.url("month-nominations", day="2026-07-01"))
    with page.expect_response(lambda response: response.request.method == "POST"):
        page.get_by_label("Cold Store, MW").fill("6.5")
    usual, settings.SESSION_IDLE_SECONDS = settings.SESSION_IDLE_SECONDS, -1
    # The clock's next refresh finds the sign-in ended, and must not reload the page over what is typed.
    page.clock.fast_forward("00:15")
    expect(page.get_by_text("This page has stopped updating")).to_be_visible()
    settings.SESSION_IDLE_SECONDS = usual

    press(page, "Submit nominations")
    page.fill("[name=username]", "aggregator")
    page.fill("[name=password]", PASSWORD)
    press(page, "Sign in")
    expect(page.get_by_role("heading", name="Your form is waiting")).to_be_visible()
    for words in (world.program.name, "Nominations for July 2026", "Submit nominations", "Cold Store, MW: 6.5"):
        expect(page.locator("main")).to_contain_text(words)
    look(page)
    press(page, "Send it now")
    expect(page.get_by_text("1 order was accepted")).to_be_visible()
    assert MonthNomination.unscoped.get().mw == Decimal("6.5")


def test_a_removed_users_open_grid_says_that_access_has_ended(world, page_of, browser_faults):
    page = page_of(world.aggregator)
    page.goto(world.url("month-nominations", day="2026-07-01"))
    world.aggregator.user.memberships.all().delete()
    page.get_by_label("Cold Store, MW").fill("6.5")
    expect(page.get_by_text("or your access has ended")).to_be_visible()
    page.reload()
    expect(page.get_by_text("your access may have ended")).to_be_visible()
    browser_faults[:] = [fault for fault in browser_faults if "404" not in fault]
