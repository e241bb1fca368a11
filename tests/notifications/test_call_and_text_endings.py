"""What became of a text or a call, with callbacks that are lost, and phones that do not listen."""

import pytest

from drp.drill.phones import DELIVERED, HEARD, HUNG_UP, MACHINE, NO_ANSWER, PRESSED, Ending, post_signed, segments
from notifications.channels.twilio import client_of as twilio_client
from notifications.contacts.changes import change_contact
from notifications.delivery import carrier_reports, problems
from notifications.delivery.inquiries import due_inquiries, inquire
from notifications.models import Notice, NoticeSetup
from registration.access import public_url
from registration.clock_jobs import job_named
from tests.fixtures.notices import ADDRESSES, contact, issue, send
from tests.support.twilio import ACCOUNT, NUMBER, TOKEN


def sent(live, channel, **fields):
    contact(live, channel, **fields)
    notice = issue(live)
    send(live)
    return notice.deliveries.get(channel=channel)


def later(live, delivery, **span):
    live.wait(**span)
    inquire(live.program)
    send(live)
    delivery.refresh_from_db()
    return delivery


def text_back(twilio, body):
    return twilio.text_from(ADDRESSES["text"], body, public_url("twilio-reply"), ACCOUNT, TOKEN)


@pytest.mark.parametrize(
    ("channel", "ending", "state"),
    [
        ("text", DELIVERED, "delivered"),
        ("text", Ending("undelivered", 30003), "retrying"),
        ("text", Ending("undelivered", 30005), "failed"),
        ("call", HEARD, "delivered"),
        ("call", MACHINE, "retrying"),
        ("call", HUNG_UP, "retrying"),
        ("call", NO_ANSWER, "retrying"),
    ],
)
@pytest.mark.parametrize("is_lost", [False, True])
def test_an_ending_is_the_same_whether_twilio_tells_it_or_is_asked(live, twilio, channel, ending, state, is_lost):
    twilio.loses_callback, twilio.reorders_callbacks = lambda sent: is_lost, True
    delivery = sent(live, channel)
    assert delivery.attempts.get().sid == twilio.latest.sid
    twilio.end(twilio.latest, ending)
    assert later(live, delivery, seconds=20).status == ("sent" if is_lost else state)
    assert later(live, delivery, seconds=11).status == state
    assert bool(problems.flagged_contacts(live.operator)) == (state == "failed")


def test_twilio_is_asked_again_while_it_fails_or_does_not_know_but_not_for_ever(live, twilio):
    delivery = sent(live, "text")
    live.wait(seconds=31)
    assert live.program.pk in job_named("ask-twilio").due()
    twilio.refuse(503, 20503)
    inquire(live.program)
    twilio.accept()
    assert later(live, delivery, seconds=16).attempts.get().ask_at > live.program.now()
    assert later(live, delivery, hours=1).attempts.get().ask_at is None
    assert (delivery.status, len(twilio.sent)) == ("sent", 1)


def test_a_short_call_with_a_key_press_is_delivered_and_not_made_again(live, twilio):
    delivery = sent(live, "call", facility=live.cold_store.facility_id)
    twilio.end(twilio.latest, PRESSED)
    assert (later(live, delivery, minutes=2).status, len(twilio.sent)) == ("delivered", 1)
    assert delivery.attempts.values_list("outcome", "ask_at").get() == ("delivered", None)


@pytest.mark.parametrize(("key", "via"), [("1", "key press"), ("2", "")])
def test_a_lost_key_press_is_found_in_twilios_record_of_the_call(live, twilio, key, via):
    twilio.loses_key = twilio.loses_callback = lambda sent: True
    delivery = sent(live, "call")
    twilio.end(twilio.latest, Ending("completed", answered_by="human", seconds=30, key=key))
    assert later(live, delivery, seconds=31).acknowledged_at is None
    later(live, delivery, minutes=16)
    assert Notice.unscoped.get(pk=delivery.notice_id).acknowledged_via == via
    live.wait(hours=1)
    assert not due_inquiries()


def test_a_callback_that_meets_a_server_error_comes_again_because_its_address_asks(live, twilio, monkeypatch):
    delivery, record, calls = sent(live, "call"), carrier_reports.record, []

    def failing_twice(reports):
        calls.append(reports)
        return record(reports) if len(calls) > 2 else 1 / 0

    monkeypatch.setattr(carrier_reports, "record", failing_twice)
    call = twilio.latest
    assert post_signed(call.form["StatusCallback"].partition("#")[0], TOKEN, call.callback(HEARD)).status_code == 500
    twilio.end(call, HEARD)
    delivery.refresh_from_db()
    assert (delivery.status, len(calls)) == ("delivered", 3)
    assert call.keys_url.endswith("#rc=3&rp=ct,rt,5xx")


@pytest.mark.parametrize(("status", "code"), [(429, 20429), (400, 10004)])
def test_a_call_that_twilio_was_too_busy_for_is_not_one_of_the_three_tries(live, twilio, status, code):
    twilio.refuse(status, code)
    delivery = sent(live, "call")
    assert not later(live, delivery, seconds=5).fault
    twilio.accept()
    for _ in range(4):
        later(live, delivery, seconds=61)
        twilio.end(twilio.latest, MACHINE)
    assert (len(twilio.sent), delivery.status, delivery.attempt_count) == (3, "failed", 5)
    assert delivery.answer.startswith("A machine answered")


@pytest.mark.parametrize(
    "word", ["STOP", " stop ", "StopAll", "unsubscribe", "cancel", "end", "quit", "REVOKE", "OptOut"]
)
def test_a_stop_is_shown_to_the_participant_at_once(live, twilio, word):
    desk = contact(live, "text")
    for _ in range(2):
        assert "<Message>" not in text_back(twilio, word).text
    assert list(problems.flagged_contacts(live.aggregator)) == [desk]
    alert = Notice.visible_to(live.aggregator).get(kind="alert")
    assert f"text START to {NUMBER}" in alert.content.remark


@pytest.mark.parametrize("word", ["START", "unstop", "Yes"])
def test_only_the_phone_lifts_its_stop(live, twilio, client_of, word):
    delivery = sent(live, "text")
    desk = delivery.contact
    text_back(twilio, "STOP")
    twilio.end(twilio.latest, DELIVERED)
    change_contact(live.aggregator, desk, {"name": "Desk", "address": desk.address, "kinds": desk.kinds})
    client = client_of(live.aggregator)
    assert "Replied STOP" in client.get(live.url("contacts")).text
    assert "text START" in client.get(live.url("contact", desk.pk)).text
    assert "<Message>" not in text_back(twilio, word).text
    assert not problems.flagged_contacts(live.aggregator)
    assert Notice.unscoped.get(pk=delivery.notice_id).acknowledged_at is None


def test_a_participant_whose_only_contact_stopped_is_told_by_email(live, twilio, smtp_server):
    contact(live, "text", kinds=["curtailment", "alert"])
    text_back(twilio, "STOP")
    issue(live)
    send(live)
    assert {"Alert", "Curtailment"} == {message["Subject"].partition(":")[0] for message in smtp_server.messages}


def test_a_stop_that_never_reached_us_is_learnt_from_the_next_text(live, twilio):
    twilio.blocked.add(ADDRESSES["text"])
    assert sent(live, "text").contact.has_opted_out
    assert Notice.visible_to(live.aggregator).filter(kind="alert").count() == 1


def test_a_text_says_how_to_opt_out_and_so_is_not_filtered(live, twilio):
    twilio.filters_texts = True
    delivery = sent(live, "text")
    twilio.advance()
    assert later(live, delivery, seconds=1).status == "delivered"


def test_the_stand_in_queues_cancels_and_refuses_as_twilio_does(live, twilio):
    client, to = twilio_client(NoticeSetup.current(live.program)), {"to": ADDRESSES["call"], "from_": NUMBER}
    twilio.clock, twilio.calls_per_second, twilio.calls_at_once = lambda: 100.0, 1, 3
    calls = [client.calls.create(twiml="<Response/>", **to) for _ in range(3)]
    assert [call.queue_time for call in calls] == ["0", "1000", "2000"]
    with pytest.raises(Exception, match="concurrency"):
        client.calls.create(twiml="<Response/>", **to)
    assert calls[2].update(status="canceled").status == calls[2].fetch().status == "canceled"
    with pytest.raises(Exception, match="Too long"):
        client.messages.create(body="x" * 1601, **to)
    assert [segments(body) for body in ("x" * 160, "x" * 161, "x" * 70 + "ł", "[" * 81)] == [1, 2, 2, 2]
