from dataclasses import replace

import pytest
from django.test import Client

from drp.common.refusals import Refusal
from notifications.contacts.checks import send_contact_test
from notifications.notices.acknowledgements import acknowledge
from tests.fixtures.notices import contact, curtailment_content, issue, send


def link_of(notice, **which):
    return f"/ack/{notice.deliveries.get(**which).token}"


def test_opening_a_link_does_not_acknowledge_but_its_button_does(live, smtp_server):
    notice = issue(live)
    send(live)
    stranger = Client(enforce_csrf_checks=True)
    assert stranger.head(link_of(notice)).status_code == 200
    assert "Cold Store" in stranger.get(link_of(notice)).text
    notice.refresh_from_db()
    assert notice.acknowledged_at is None
    assert "You acknowledged" in stranger.post(link_of(notice), follow=True).text
    notice.refresh_from_db()
    assert (notice.acknowledged_by, notice.acknowledged_via) == ("Alder Demand", "link")


def test_a_link_lapses_after_30_days(live, smtp_server, client):
    notice = issue(live)
    send(live)
    live.wait(days=30, seconds=1)
    assert client.post(link_of(notice)).status_code == 410


def test_a_site_answers_only_for_itself(live, smtp_server, client):
    bakery = live.enrol("Bakery", live.aggregator, "SCE1", ["M3"])
    baker = contact(live, facility=bakery.facility_id)
    notice = issue(live, content=curtailment_content(live.cold_store, bakery))
    send(live)
    assert "Cold Store" not in client.post(link_of(notice, contact=baker), follow=True).text
    notice.refresh_from_db()
    assert notice.acknowledged_at is None
    assert notice.deliveries.get(contact=baker).acknowledged_at


def test_the_first_acknowledgement_stands(live, client_of):
    notice = issue(live)
    client_of(live.aggregator).post(live.url("notice", notice.pk))
    assert acknowledge(live.operator, notice).acknowledged_by == "live-aggregator"


def test_only_the_recipient_or_the_operator_acknowledges(live, outsider):
    notice = issue(live)
    for actor in (live.rival, live.iso, live.sponsor, outsider.operator, replace(live.aggregator, level="read-only")):
        with pytest.raises(Refusal, match="Only a notice's recipient"):
            acknowledge(actor, notice)
    assert acknowledge(live.operator, notice).acknowledged_by == "live-operator, for the recipient"


def test_a_live_programs_pages_never_show_a_link(live, smtp_server, client_of):
    notice = issue(live)
    send(live)
    for actor in (live.iso, live.operator, live.aggregator):
        page = client_of(actor).get(live.url("notice", notice.pk)).text
        assert "(link withheld)" in page
        assert notice.deliveries.get().token not in page


def test_a_contacts_test_goes_to_it_alone_and_ten_times_an_hour(live, smtp_server):
    contact(live, address="other@example.com")
    desk = contact(live)
    for _ in range(10):
        send_contact_test(live.aggregator, desk)
    with pytest.raises(Refusal, match="10 tests in the last hour"):
        send_contact_test(live.aggregator, desk)
    send(live)
    assert [message.recipients for message in smtp_server.messages] == [["desk@example.com"]] * 10
    assert "This is only a test" in smtp_server.messages[0].get_content()


def test_a_site_answers_its_own_test_for_good(world, client):
    guard = contact(world, "text", facility=world.cold_store.facility_id)
    notice = send_contact_test(world.aggregator, guard)
    client.post(link_of(notice, contact=guard))
    notice.refresh_from_db()
    assert notice.acknowledged_by == guard.name
