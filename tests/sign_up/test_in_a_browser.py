"""On a phone, from the sign-up page through an event to the customer's statement."""

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from drp.common.display import money
from drp.sign_up.models import Application
from registration.actors import Actor
from settlement.billing.issuing import issue_month
from settlement.models import Statement
from tests.books.keeping import Books
from tests.browser.looking import PHONE, look
from tests.fixtures.sign_up import cleared, list_accounts, open_sign_up
from tests.registration.accounts import ACCOUNT
from tests.settlement.july import JULY
from tests.tariffs.season import TariffSeason


def press(page, name):
    look(page)
    page.get_by_role("button", name=name).click()
    page.wait_for_load_state()


def apply(page, address):
    page.goto(address)
    page.get_by_label("Your email address").fill("owner@example.com")
    press(page, "Send me the link")
    typed = {"Name on the bill": "Corner Bakery", "Service address": "12 Elm St", "Account number": "0012-345"}
    for label, text in (typed | {"Your own name": "Shop Owner"}).items():
        page.get_by_label(label).fill(text)
    page.get_by_label("I agree").check()
    press(page, "Apply")
    expect(page.get_by_text("We have your application")).to_be_visible()


@pytest.mark.parametrize("aggregator", ["Alder Demand", None])
def test_from_the_sign_up_page_through_an_event_to_the_statement(new_page, page_of, live_server, aggregator):
    season, page = TariffSeason(), new_page(**PHONE)
    open_sign_up(season, aggregator=aggregator, introduction="Earn by using less on hot afternoons.")
    list_accounts(season.iou, "account,meter,zone,name\n12345,H1,SCE1,Corner Bakery")
    apply(page, live_server.url + reverse("sign-up", args=[season.program.slug]))

    reviewer, application = page_of(season.iou), Application.of(season.program).get()
    reviewer.goto(live_server.url + season.url("application", application.pk))
    expect(reviewer.get_by_label("Meters")).to_have_value("H1")
    press(reviewer, "Accept")
    request = cleared(season, application)

    page.reload()
    press(page, "Set up your sign-in")
    for name, value in ACCOUNT.items():
        page.locator(f"[name={name}]").fill(value)
    press(page, "Make my account")
    expect(page.get_by_text("Not called")).to_be_visible()

    holder = Actor(season.program, request.aggregator, "web")
    season.give(holder, "nominate", month="2026-07", kw="10", facility=request.facility)
    season.at("07-14 10:00").call()
    page.reload()
    expect(page.get_by_text("tomorrow, 4 to 6 pm")).to_be_visible()
    press(page, "Acknowledge")
    expect(page.get_by_text("The call is acknowledged")).to_be_visible()

    season.at("08-20 09:00").meter(0.03, {"07-15": {17: 0.02, 18: 0.02}}, last="07-31", code="H1")
    season.settle()
    issue_month(season.operator, JULY)
    earned = Statement.visible_to(holder).get(issued_at__isnull=False, month=JULY).cents
    assert earned > 0
    if aggregator:
        Books(season.aggregator).terms(percent=50).issue()
    page.reload()
    expect(page.get_by_text("20 kWh reduced")).to_be_visible()
    look(page)
    page.get_by_role("link" if aggregator else "button", name="July 2026").last.click()
    expect(page.get_by_role("main")).to_contain_text(money(earned // 2 if aggregator else earned))
    expect(page.get_by_role("main")).to_contain_text("Corner Bakery")
    look(page)
