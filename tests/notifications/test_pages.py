from django.db import connection
from django.test.utils import CaptureQueriesContext
from playwright.sync_api import expect

from notifications.delivery.routing import route_due
from notifications.notices.acknowledgements import acknowledge
from tests.fixtures.notices import contact, issue, trade
from tests.fixtures.programs import World


def test_no_list_does_a_query_for_each_row(world, client_of):
    client = client_of(world.operator)

    def queries(hours):
        for hour in hours:
            contact(world, address=f"{hour}@example.com", facility=world.cold_store.facility_id)
            trade(world, hour=hour)
            notice = issue(world)
        route_due(world.program)
        with CaptureQueriesContext(connection) as captured:
            for name in ("notices", "notice-board", "deliveries", "contacts", "trades"):
                assert client.get(world.url(name)).status_code == 200
            client.get(world.url("notice", notice.pk))
        return len(captured)

    assert queries([12]) >= queries([13, 14, 15, 16])


def test_an_aggregator_adds_a_phone_tests_it_and_follows_the_link(page_of):
    world = World()
    page = page_of(world.aggregator)
    page.goto(world.url("contacts"))
    page.get_by_label("Channel", exact=True).select_option("text")
    page.get_by_role("button", name="Add a contact").click()
    page.get_by_label("Name").fill("Night desk")
    page.get_by_label("Mobile number").fill("555 0123")
    page.get_by_role("button", name="Add", exact=True).click()
    expect(page.get_by_role("alert")).to_contain_text("is not a phone number")
    page.get_by_label("Mobile number").fill("415 555 0123")
    page.get_by_role("button", name="Add", exact=True).click()
    page.get_by_role("button", name="Send a test").click()
    expect(page.locator(".message")).to_contain_text("This is only a test")
    page.get_by_role("link", name="Answer it").click()
    page.get_by_role("button", name="Acknowledge").click()
    expect(page.get_by_role("status")).to_contain_text("You acknowledged")


def test_the_board_shows_an_answer_without_being_loaded_again(page_of):
    world = World()
    notice = issue(world)
    page = page_of(world.operator)
    page.goto(world.url("notice-board"))
    row = page.get_by_role("row", name="Alder Demand")
    expect(row).to_contain_text("No answer")
    acknowledge(world.aggregator, notice)
    expect(row).to_contain_text("Acknowledged", timeout=30_000)
