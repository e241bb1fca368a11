"""Whoever is removed hears and answers no more, and no notice is lost by it."""

import pytest

from drp.api.tokens import make_token
from drp.common.refusals import Refusal
from notifications.contacts.changes import change_contact, contacts_of, remove_contact
from notifications.delivery import problems
from notifications.delivery.routing import route_due
from notifications.models import Notice
from registration.access import public_url
from registration.accounts import members
from registration.models import Participant, User
from registration.parties.participants import add_member
from tests.fixtures.notices import contact, issue, send
from tests.notifications.test_acknowledgements import link_of
from tests.notifications.test_twilio import answered_via, reply, sent
from tests.support.browsing import Tab

OWN = "live-aggregator@example.com"


def member(world, email="ben@example.com", level="administrator"):
    user = User.objects.create(username=f"user-{User.objects.count()}", email=email)
    return add_member(world.operator, world.aggregator.participant, user, level)


def remove_founder(world):
    members.remove_member(world.operator, world.aggregator.user.memberships.get())


def mailed(smtp_server, subject="Curtailment"):
    return [each.recipients[0] for each in smtp_server.messages if subject in each["Subject"]]


def test_a_removed_users_contacts_go_too_and_the_page_says_so_first(live, smtp_server, client_of):
    ana = member(live, "ana@example.com")
    contact(live, name="Ana", address="Ana@example.com")
    contact(live, name="Ana on site", address="ana@example.com", facility=live.cold_store.facility_id)
    contact(live, "text", name="Ana's phone", member=ana.pk)
    desk, rivals = contact(live, name="Desk"), contact(live, of=live.rival, address="ana@example.com")
    make_token(ana.actor("web"), name="Scheduler", may_write=True)
    question = Tab(client_of(live.aggregator), live.url("users")).press("Remove", nth=1)
    for said in ("Ana on site (email", "phone (text, +14155550123)", "reaches this user: Desk", "them: Scheduler"):
        assert said in question.text
    assert contacts_of(live.operator).count() == 5
    question.press("Remove")
    assert set(contacts_of(live.operator)) == {desk, rivals}
    issue(live)
    send(live)
    assert mailed(smtp_server) == ["desk@example.com"]


def test_a_removal_is_asked_again_if_it_would_take_more_than_was_said(live, client_of):
    ana = member(live, "ana@example.com")
    question = Tab(client_of(live.aggregator), live.url("users")).press("Remove", nth=1)
    phone = contact(live, "text", member=ana.pk)
    assert "Things have changed" in question.press("Remove").text
    assert phone in contacts_of(live.operator)


def test_an_address_that_a_colleague_shares_stays(live):
    member(live, OWN)
    shared = contact(live, address=OWN)
    remove_founder(live)
    assert shared in contacts_of(live.operator)
    assert Participant.unscoped.get(pk=shared.participant_id).email == OWN


def test_a_participants_email_passes_to_an_administrator_with_the_unanswered_curtailment(live, smtp_server, client):
    member(live, "trader@example.com", "trader")
    member(live)
    notice = issue(live)
    send(live)
    old = link_of(notice)
    remove_founder(live)
    issue(live, "reservation")
    send(live)
    assert (mailed(smtp_server), mailed(smtp_server, "Reservation")) == ([OWN, "ben@example.com"], ["ben@example.com"])
    assert (client.post(old).status_code, answered_via(notice)) == (404, "")
    client.post(link_of(notice))
    assert answered_via(notice) == "link"


def test_a_party_left_with_no_contact_is_seen(live, smtp_server, client_of):
    notice = issue(live)
    route_due(live.program)
    operator = client_of(live.operator)
    question = Tab(operator, live.url("participant", live.aggregator.participant.pk)).press("Remove")
    assert "Alder Demand has no contact left for reservation, curtailment" in question.text
    question.press("Remove")
    send(live)
    assert (mailed(smtp_server), mailed(smtp_server, "has no contact left")) == ([], ["live-operator@example.com"])
    assert "1 participant has no contact for curtailments" in operator.get(live.url("home")).text
    assert "No curtailment can reach Alder Demand" in operator.get(live.url("contacts")).text
    assert not problems.unreachable_participants(live.rival)
    live.wait(minutes=5)
    send(live)
    assert Notice.unscoped.get(pk=notice.pk).escalated_at


def test_removing_a_contact_says_first_which_kinds_move_and_which_reach_nobody(live, smtp_server, client_of):
    desk = contact(live)
    contact(live, "pager", kinds=["award"])
    question = Tab(client_of(live.aggregator), live.url("contact", desk.pk)).press("Remove")
    assert f"Curtailment notices go to the email of Alder Demand, {OWN}." in question.text
    assert "no contact left for reservation notices" in question.text
    assert desk in contacts_of(live.operator)
    question.press("Remove")
    send(live)
    assert mailed(smtp_server, "no contact left") == [OWN]


@pytest.mark.parametrize(
    ("kind", "was_sent", "goes_on"),
    [("curtailment", True, True), ("reservation", False, True), ("reservation", True, False)],
)
def test_a_notice_that_only_a_removed_contact_had_goes_on_if_it_is_owed(live, smtp_server, kind, was_sent, goes_on):
    desk = contact(live)
    issue(live, kind)
    send(live) if was_sent else route_due(live.program)
    remove_contact(live.aggregator, desk)
    send(live)
    assert mailed(smtp_server, kind.capitalize()) == ["desk@example.com"] * was_sent + [OWN] * goes_on


def test_a_removal_hurries_a_curtailment_only_once_nobody_left_has_it(live, smtp_server):
    first = [contact(live, address=f"{name}@example.com") for name in "ab"]
    contact(live, address="next@example.com", rank=2)
    issue(live)
    send(live)
    for removed, expected in zip(first, ([], ["next@example.com"]), strict=True):
        remove_contact(live.aggregator, removed)
        send(live)
        assert mailed(smtp_server)[2:] == expected


@pytest.mark.parametrize("channel", ["email", "webhook"])
def test_a_removed_contacts_link_neither_shows_nor_acknowledges(live, client, channel):
    desk, notice = contact(live, channel), issue(live)
    route_due(live.program)
    remove_contact(live.aggregator, desk)
    answers = [ask(link_of(notice, contact=desk)) for ask in (client.get, client.post)]
    assert [(answer.status_code, "Cold Store" in answer.text) for answer in answers] == [(410, False)] * 2
    assert answered_via(notice) == ""


def test_a_removed_contact_cannot_answer_by_phone_or_by_reply(live, twilio):
    text = contact(live, "text")
    notice = sent(live, "call")
    call = notice.deliveries.get(channel="call")
    for each in (text, call.contact):
        remove_contact(live.aggregator, each)
    answers = [twilio.call_back(public_url("twilio-keys", call.token), Digits=key) for key in "12"]
    answers += [reply(twilio, body) for body in ("OK", f"OK {notice.pk}", "what?")]
    assert all("no longer a contact" in answer.text for answer in answers)
    assert answered_via(notice) == ""


def test_a_contacts_former_address_cannot_acknowledge(live, smtp_server, client):
    desk, notice = contact(live), issue(live)
    send(live)
    change_contact(live.aggregator, desk, {"name": "Desk", "address": "new@example.com", "kinds": ["curtailment"]})
    assert client.post(link_of(notice)).status_code == 410


def test_a_waiting_message_follows_the_participants_email(live, smtp_server):
    issue(live)
    route_due(live.program)
    Participant.unscoped.filter(email=OWN).update(email="new@example.com")
    send(live)
    assert mailed(smtp_server) == ["new@example.com"]


def test_a_contact_belongs_only_to_its_own_partys_user_and_stays_so_unless_told(live):
    with pytest.raises(Refusal, match="one of the users of Alder Demand"):
        contact(live, member=live.rival.user.memberships.get().pk)
    ana, fields = member(live), {"name": "Desk", "address": "new@example.com", "kinds": ["award"]}
    desk = contact(live, member=ana.pk)
    assert change_contact(live.aggregator, desk, fields).member == ana
    assert change_contact(live.aggregator, desk, fields | {"member": None}).member is None
