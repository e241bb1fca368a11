"""An old page or message undoes nobody's work, and answers only what it showed."""

import pytest

from drp.common.refusals import Refusal
from notifications.channels.setups import remove_gateway, save_gateway, set_answer_minutes, set_twilio
from notifications.contacts.changes import change_contact, remove_contact
from notifications.models import Contact, Gateway, NoticeSetup
from notifications.notices.issuing import issue_notices
from notifications.retries import retry_delivery
from tests.fixtures.notices import contact, curtailment_content, issue, send
from tests.notifications.test_twilio import answered_via, reply, sent
from tests.support.browsing import Tab
from tests.support.twilio import ACCOUNT, NUMBER, TOKEN

GATEWAY = {"name": "Metro", "channel": "pager", "pattern": "{number}@old.example.com"}


def test_an_old_form_does_not_undo_a_change_to_a_contact(world, client_of):
    desk = contact(world)
    old = Tab(client_of(world.aggregator), world.url("contact", desk.pk))
    change_contact(world.operator, desk, {"name": desk.name, "address": "new@example.com", "kinds": ["curtailment"]})
    refused = old.press("Save", {"name": "Night desk"})
    assert "Email address was desk@example.com, and is now new@example.com" in refused.text
    refused.press("Save")
    stored = Contact.unscoped.values_list("name", "address", "kinds").get()
    assert stored == ("Night desk", "new@example.com", ["curtailment"])


def test_an_old_page_says_that_its_contact_has_been_removed(world, client_of):
    desk = contact(world)
    old = Tab(client_of(world.aggregator), world.url("contact", desk.pk))
    remove_contact(world.operator, desk)
    assert "has been removed, so nothing was changed" in old.press("Save").text


def test_an_old_form_undoes_neither_the_twilio_account_nor_the_wait(world, client_of):
    old = Tab(client_of(world.operator), world.url("channels"))
    set_twilio(world.operator, ACCOUNT, TOKEN, NUMBER)
    set_answer_minutes(world.operator, 9)
    assert f"Account SID was blank, and is now {ACCOUNT}" in old.press("Save the account").text
    refused = old.press("Save the wait")
    assert ("was 5, and is now 9" in refused.text, "Account SID was" in refused.text) == (True, False)
    assert NoticeSetup.unscoped.values_list("twilio_account", "answer_minutes").get() == (ACCOUNT, 9)


def test_switching_texts_and_calls_off_says_first_who_relies_on_them(world, client_of):
    set_twilio(world.operator, ACCOUNT, TOKEN, NUMBER)
    contact(world, "text")
    question = Tab(client_of(world.operator), world.url("channels")).press("Save the account", {"account": ""})
    assert ("rely on them: 1." in question.text, NoticeSetup.current(world.program).twilio_token) == (True, TOKEN)
    question.press("Switch them off")
    assert NoticeSetup.current(world.program).twilio_account == ""


def test_an_old_form_neither_undoes_nor_revives_a_gateway(world, client_of):
    gateway = save_gateway(world.operator, GATEWAY)
    old = Tab(client_of(world.operator), world.url("gateway", gateway.pk))
    save_gateway(world.operator, GATEWAY | {"pattern": "{number}@new.example.com"}, gateway)
    old.press("Save", {"name": "Metro Paging"}).press("Save")
    assert Gateway.unscoped.values_list("name", "pattern").get() == ("Metro Paging", "{number}@new.example.com")
    remove_gateway(world.operator, Gateway.unscoped.get())
    assert "that gateway has been removed" in old.press("Save").text
    with pytest.raises(Refusal, match="has been removed"):
        save_gateway(world.operator, GATEWAY, gateway)


def order(world, version):
    contents = {world.aggregator.participant: curtailment_content(world.cold_store, mw=str(version))}
    now = world.program.now()
    return issue_notices(
        world.program, "curtailment", f"order {version}", now, contents, occasion="order", replaces=True
    )[0]


def test_an_old_page_of_a_replaced_notice_acknowledges_nothing_and_leads_to_the_later_one(world, client_of):
    first = order(world, 1)
    old = Tab(client_of(world.aggregator), world.url("notice", first.pk))
    second = order(world, 2)
    refused = old.press("Acknowledge")
    assert "is now replaced by a later one" in refused.text
    assert f'"{world.url("notice", second.pk)}">Follow that one' in refused.text
    assert (answered_via(first), answered_via(second)) == ("", "")


def test_an_answer_to_a_replaced_notice_says_that_the_later_one_needs_its_own(live, twilio):
    contact(live, "text")
    first = order(live, 1)
    send(live)
    second = order(live, 2)
    assert "needs an answer of its own" in reply(twilio, "OK").text
    assert (answered_via(first), answered_via(second)) == ("reply", "")


def test_a_replaced_notice_is_not_said_to_be_on_its_way_again(live):
    first = order(live, 1)
    send(live)
    order(live, 2)
    with pytest.raises(Refusal, match="A later notice has replaced it"):
        retry_delivery(live.aggregator, first.deliveries.get())


def test_a_bare_ok_does_not_acknowledge_a_text_that_never_went(live, twilio):
    sent(live, "text")
    twilio.refuse(429, 20429)
    unseen = issue(live)
    send(live)
    assert "may not have reached you" in reply(twilio, "OK").text
    assert answered_via(unseen) == ""
