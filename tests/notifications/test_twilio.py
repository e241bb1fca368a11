from base64 import b64encode
from xml.etree import ElementTree

import pytest
from django.db import connection

from drp.common.refusals import Refusal
from notifications.channels.setups import set_twilio
from notifications.models import NoticeSetup
from notifications.notices.acknowledgements import acknowledge
from registration.access import public_url
from registration.models import AuditEntry
from tests.fixtures.notices import ADDRESSES, contact, issue, send
from tests.support.browsing import Tab
from tests.support.twilio import ACCOUNT, NUMBER, TOKEN


def sent(live, channel):
    contact(live, channel)
    notice = issue(live)
    send(live)
    return notice


def reply(twilio, body, number=ADDRESSES["text"], **options):
    url = public_url("twilio-reply")
    return twilio.call_back(url, AccountSid=ACCOUNT, To=NUMBER, From=number, Body=body, **options)


def answered_via(notice):
    notice.refresh_from_db()
    return notice.acknowledged_via


def test_a_text_goes_through_the_sdk_and_is_only_handed_off(live, twilio):
    notice = sent(live, "text")
    (post,) = twilio.posts
    assert post.path == f"/2010-04-01/Accounts/{ACCOUNT}/Messages.json"
    assert post.headers["Authorization"] == "Basic " + b64encode(f"{ACCOUNT}:{TOKEN}".encode()).decode()
    assert (post.form["To"], post.form["From"], post.form["ValidityPeriod"]) == (ADDRESSES["text"], NUMBER, "600")
    assert "CURTAILMENT Wed 15 Jul 15:00-16:00 PDT: 1.500 MW at Cold Store." in post.form["Body"]
    assert notice.deliveries.values_list("status", "delivered_at").get() == ("sent", None)


@pytest.mark.parametrize(
    ("status", "code", "outcome", "state"),
    [
        (429, 20429, "passing", "retrying"),
        (401, 20003, "passing", "retrying"),
        (500, 20500, "unknown", "retrying"),
        (400, 21211, "permanent", "failed"),
        (400, 21214, "permanent", "failed"),
        (400, 21217, "permanent", "failed"),
        (400, 21610, "permanent", "failed"),
        (400, 21614, "permanent", "failed"),
    ],
)
def test_only_a_fault_of_the_number_is_permanent(live, twilio, status, code, outcome, state):
    twilio.refuse(status, code)
    delivery = sent(live, "text").deliveries.get()
    assert (delivery.attempts.get().outcome, delivery.status) == (outcome, state)
    assert str(code) in delivery.answer
    assert bool(delivery.fault) == (status == 401)
    assert bool(delivery.contact.flagged_at) == (outcome == "permanent")


def test_a_timeout_is_unknown_and_the_next_text_says_that_it_may_repeat(live, twilio, monkeypatch):
    twilio.answering.clear()
    with monkeypatch.context() as patch:
        patch.setattr("notifications.channels.twilio.TIMEOUT_SECONDS", 0.3)
        delivery = sent(live, "text").deliveries.get()
    twilio.answering.set()
    live.wait(seconds=2)
    send(live)
    assert list(delivery.attempts.order_by("number").values_list("outcome", "is_repeat")) == [
        ("unknown", False),
        ("sent", True),
    ]
    assert "REPEAT CURTAILMENT" in twilio.posts[-1].form["Body"]


def test_a_refused_connection_is_known_not_to_have_arrived(live, twilio):
    twilio.stop()
    assert sent(live, "call").deliveries.get().attempts.get().outcome == "passing"


def test_a_callback_never_goes_back_from_a_final_status(live, twilio):
    notice = sent(live, "text")
    for status in ("delivered", "sent", "undelivered"):
        assert twilio.call_back(twilio.posts[0].form["StatusCallback"], MessageStatus=status).status_code == 204
    delivery = notice.deliveries.get()
    assert (delivery.status, delivery.next_attempt_at) == ("delivered", None)
    assert delivery.delivered_at


def test_a_callback_of_a_dead_number_flags_the_contact(live, twilio):
    notice = sent(live, "text")
    twilio.call_back(twilio.posts[0].form["StatusCallback"], MessageStatus="undelivered", ErrorCode="30005")
    assert "not in service" in notice.deliveries.get(status="failed").contact.flag


def test_an_unanswered_call_is_tried_three_times(live, twilio):
    notice = sent(live, "call")
    for _ in range(4):
        twilio.call_back(twilio.posts[-1].form["StatusCallback"], CallStatus="no-answer")
        live.wait(seconds=60)
        send(live)
    assert (len(twilio.posts), notice.deliveries.get().status) == (3, "failed")


def test_nobody_is_called_again_about_an_acknowledged_notice(live, twilio):
    notice = sent(live, "call")
    twilio.call_back(twilio.posts[0].form["StatusCallback"], CallStatus="busy")
    acknowledge(live.aggregator, notice)
    live.wait(seconds=60)
    send(live)
    assert (len(twilio.posts), notice.deliveries.get().status) == (1, "withdrawn")


@pytest.mark.parametrize("token", [None, "another-accounts-token"])
def test_a_request_without_twilios_signature_changes_nothing(live, twilio, token):
    contact(live, "text")
    notice = sent(live, "call")
    keys = public_url("twilio-keys", notice.deliveries.get(channel="call").token)
    responses = [
        twilio.call_back(twilio.posts[0].form["StatusCallback"], token, MessageStatus="delivered"),
        twilio.call_back(keys, token, Digits="1"),
        reply(twilio, "OK", token=token),
    ]
    assert [response.status_code for response in responses] == [403] * 3
    assert (answered_via(notice), {delivery.status for delivery in notice.deliveries.all()}) == ("", {"sent"})


def test_only_a_key_press_acknowledges_a_call(live, twilio):
    notice = sent(live, "call")
    (post,) = twilio.posts
    keys = ElementTree.fromstring(post.form["Twiml"]).find("Gather").get("action")
    assert keys.startswith("http://127.0.0.1:8000/")
    twilio.call_back(post.form["StatusCallback"], CallStatus="completed", CallDuration="40")
    assert "from 3 P M to 4 P M" in twilio.call_back(keys, Digits="2").text
    assert answered_via(notice) == ""
    assert "is acknowledged" in twilio.call_back(keys, Digits="1").text
    assert answered_via(notice) == "key press"


@pytest.mark.parametrize("body", ["OK", "ok.", " Yes! ", "1", "OK {}", "ok{}", "Ack #{}"])
def test_a_reply_acknowledges_a_text(live, twilio, body):
    notice = sent(live, "text")
    assert f"Notice {notice.pk} is acknowledged" in reply(twilio, body.format(notice.pk)).text
    assert answered_via(notice) == "reply"


def test_any_other_reply_acknowledges_nothing(live, twilio):
    notice = sent(live, "text")
    for body in ("no", "not ok", "OK but we cannot", "OK 999999", "10", ""):
        assert "Nothing was acknowledged" in reply(twilio, body).text
    assert "<Message>" not in reply(twilio, "STOP").text + reply(twilio, "OK", number="+14155550199").text
    assert answered_via(notice) == ""


def test_a_reply_acknowledges_only_the_notice_that_it_names(live, twilio):
    earlier, later = sent(live, "text"), issue(live)
    send(live)
    reply(twilio, f"OK {earlier.pk}")
    assert (answered_via(earlier), answered_via(later)) == ("reply", "")


def test_the_auth_token_is_encrypted_and_never_shown_or_logged(live, twilio, client_of):
    with connection.cursor() as cursor:
        cursor.execute("SELECT twilio_token FROM notifications_noticesetup")
        stored = cursor.fetchone()[0]
    page = Tab(client_of(live.operator), live.url("channels"))
    pages = page.text + page.press("Save the account", {"token": TOKEN, "number": "12"}).text
    pages += page.press("Save the account", {"token": TOKEN, "account": ""}).text
    assert "is not a phone number" in pages
    assert TOKEN not in stored + pages + str(list(AuditEntry.of(live.program).values()))


def test_a_blank_token_keeps_the_accounts_own_and_no_others(live, twilio):
    set_twilio(live.operator, ACCOUNT, "", "(415) 555-0101")
    setup = NoticeSetup.current(live.program)
    assert (setup.twilio_token, setup.twilio_number) == (TOKEN, "+14155550101")
    with pytest.raises(Refusal, match="Give the account's auth token"):
        set_twilio(live.operator, "AC" + "b" * 32, "", NUMBER)
