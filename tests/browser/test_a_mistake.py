"""A nomination in the wrong unit, and one trader's $5,000,000: each step is stopped, and the mistake is put right."""

import re

from playwright.sync_api import expect

from markets.models import MonthNomination
from registration.approvals.deciding import price_pending
from registration.models import Approval, Membership
from settlement.billing.issuing import issue_month
from settlement.models import Adjustment, Invoice
from tests.approvals.two_users import approved, proposed, with_controls
from tests.browser.looking import follow_menu, look
from tests.fixtures.programs import World
from tests.settlement.july import FINAL, JULY, PRELIMINARY, July

expect.set_options(timeout=30_000)
WARNING = "If you meant 1,500 kW, give 1.500 MW."
WAITS = "It waits for a second user's approval."
APPROVE = "Approve and carry it out"
# A request ends on the approval, or on its own page if it was quick.
DONE = re.compile("What it did|It is approved, and done")


def press(page, *names):
    for name in names:
        page.get_by_role("button", name=name, exact=True).click()
        page.wait_for_load_state()


def says(page, *texts):
    for text in texts:
        expect(page.get_by_role("main")).to_contain_text(text)


def waits(world, trader, manager):
    """The trader cannot approve what it asked for, and the manager opens it."""
    says(trader, WAITS)
    url = world.url("approval", Approval.of(world.program).get(status="pending").pk)
    trader.goto(url)
    says(trader, "What it will do")
    expect(trader.get_by_role("button", name=APPROVE)).to_have_count(0)
    manager.goto(url)


def nominate(world, aggregator, manager):
    aggregator.goto(world.url("month-nominations", day="2026-07-01"))
    aggregator.get_by_label("Cold Store, MW").fill("1500")
    press(aggregator, "Submit nominations")
    says(aggregator, "more than twice 1.400 MW", WARNING)
    assert not MonthNomination.of(world.program).exists()
    press(aggregator, "Confirm the nominations")
    says(aggregator, "1 order was accepted", WARNING)
    receipt = aggregator.url
    for page in (aggregator, manager):
        page.goto(world.url("home"))
        says(page, WARNING)
    return receipt


def adjust(world, trader, manager):
    trader.goto(world.url("new-adjustment"))
    trader.get_by_label("Month").select_option(label="July 2026")
    trader.get_by_label("Participant").select_option(str(world.aggregator.party.pk))
    trader.get_by_label("Amount").fill("5000000")
    trader.get_by_label("Reason").fill("Goodwill")
    press(trader, "Post", "Ask for approval")
    waits(world, trader, manager)
    says(manager, "$5,000,000.00")
    manager.get_by_role("textbox").fill("Nothing is owed.")
    press(manager, "Decline")
    assert not Adjustment.of(world.program).exists()


def issue(world, trader, manager):
    trader.goto(world.url("settlement-month", "2026-07"))
    press(trader, "Issue final statements and invoices")
    says(trader, "What is unusual", WARNING)
    press(trader, "Ask for approval")
    waits(world, trader, manager)
    assert not Invoice.of(world.program).exists()
    says(manager, "$18,000,000.00", WARNING)
    # The manager overlooks it all, so that there is an issued statement to put right.
    press(manager, APPROVE)
    says(manager, DONE)


def mark_paid(world, trader, its_user):
    """With an invoice to pay, the trader still needs the permission for money, which the rest does not."""
    trader.goto(world.url("invoice", Invoice.of(world.program).get(participant=world.aggregator.party).pk))
    Membership.of(world.program).filter(user=its_user).update(money_permission=False)
    trader.get_by_label("Paid on").fill("2026-10-14")
    press(trader, "Record")
    says(trader, "You need the money permission")
    assert not Invoice.of(world.program).exclude(paid_date=None).exists()


def correct(world, receipt, trader, manager):
    trader.goto(receipt)
    trader.get_by_role("link", name="Correct it").click()
    trader.get_by_label("MW").fill("1.5")
    trader.get_by_label("Reason").fill("1500 was meant as kW.")
    press(trader, "Review it")
    look(trader)
    press(trader, "Ask for approval")
    waits(world, trader, manager)
    # The page asks again until a worker has found the dollars.
    price_pending(world.program)
    assert MonthNomination.of(world.program).get().mw == 1500
    expect(manager.get_by_role("row", name="Alder Demand")).to_contain_text("17,982,000.00")
    press(manager, APPROVE)
    says(manager, DONE)


def test_a_wrong_unit_and_a_lone_trader_are_stopped_at_each_step_and_the_order_is_corrected(page_of, worker_thread):
    world = World(rules={"monthly_capacity_price": {"1-3": 12000, "1-5": 12000, "1-8": 12000}})
    july, colleague = July(world), with_controls(world, may_touch_orders=True)
    july.read("M1", 1400, first="2026-06-01", last="2026-06-21")
    aggregator, trader, manager = (page_of(each) for each in (world.aggregator, colleague, world.operator))

    receipt = nominate(world, aggregator, manager)
    july.settle(PRELIMINARY)
    approved(world.operator, proposed(issue_month, colleague, JULY))
    july.settle(FINAL)
    adjust(world, trader, manager)
    issue(world, trader, manager)
    mark_paid(world, trader, colleague.user)
    wrong = july.statement()
    assert (wrong.status, wrong.total_cents) == ("final", 18_000_000_00)

    correct(world, receipt, trader, manager)
    july.settle(FINAL)
    assert (july.statement().version, july.statement().total_cents) == (wrong.version + 1, 18_000_00)
    aggregator.goto(world.url("notices"))
    says(aggregator, "is issued", "$18,000,000.00", "An exception by the operator")
    follow_menu(aggregator, "Exceptions")
    says(aggregator, "1500 was meant as kW.")
