from collections import Counter
from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drp.common.refusals import Refusal
from notifications.contacts.changes import change_contact, remove_contact
from notifications.delivery import leases, problems
from notifications.delivery.carrier_reports import backoff
from notifications.delivery.routing import route_due
from notifications.retries import retry_delivery
from tests.fixtures.notices import contact, issue, send


def outcomes(delivery):
    return list(delivery.attempts.order_by("number").values_list("outcome", flat=True))


def test_a_passing_failure_is_retried_after_a_pause(live, smtp_server):
    smtp_server.reply = "451 Try later"
    notice = issue(live)
    send(live)
    delivery = notice.deliveries.get()
    assert (delivery.status, delivery.answer) == ("retrying", "451 Try later")
    assert delivery.next_attempt_at > delivery.attempts.get().finished_at + timedelta(seconds=1)
    smtp_server.reply = "250 OK"
    live.wait(seconds=2)
    send(live)
    assert outcomes(delivery) == ["passing", "sent"]
    assert smtp_server.messages[0]["Subject"].startswith("Curtailment")


@given(st.integers(1, 2000))
def test_the_pause_doubles_up_to_five_minutes(attempts):
    full = min(2**attempts, 300)
    assert 0.8 * full <= backoff(attempts).total_seconds() <= full


def test_a_late_notice_says_so_in_the_message_and_the_log(live, smtp_server, client_of):
    smtp_server.stop()
    issue(live)
    send(live)
    smtp_server.start()
    live.wait(minutes=2)
    send(live)
    (message,) = smtp_server.messages
    assert message["Subject"].startswith("[LATE] Curtailment")
    assert "This notice is late. It was due at 11:15 PDT on 15 Jul." in message.get_content()
    assert "Handed off, late" in client_of(live.aggregator).get(live.url("deliveries")).text
    assert "Sent late" in client_of(live.aggregator).get(live.url("notices")).text


def test_retries_end_when_the_reduction_is_over(live, smtp_server):
    smtp_server.reply = "451 Try later"
    notice = issue(live)
    send(live)
    live.wait(hours=4, minutes=46)
    send(live)
    delivery = notice.deliveries.get()
    assert (delivery.status, delivery.next_attempt_at) == ("failed", None)
    assert delivery in problems.failed_deliveries(live.operator)
    assert not problems.failed_deliveries(live.rival)


def test_a_permanent_failure_flags_the_contact_until_a_message_gets_through(live, smtp_server):
    desk = contact(live)
    smtp_server.reply = "550 No such mailbox"
    notice = issue(live, "reservation")
    send(live)
    assert outcomes(notice.deliveries.get()) == ["permanent"]
    assert [(each, each.flag) for each in problems.flagged_contacts(live.operator)] == [(desk, "550 No such mailbox")]
    smtp_server.reply = "250 OK"
    issue(live, "reservation")
    send(live)
    assert not problems.flagged_contacts(live.operator)


def test_a_failed_message_can_be_sent_again_to_the_mended_address(live, smtp_server):
    desk = contact(live)
    smtp_server.reply = "550 No such mailbox"
    notice = issue(live, "reservation")
    send(live)
    smtp_server.reply = "250 OK"
    change_contact(live.aggregator, desk, {"name": "Desk", "address": "new@example.com", "kinds": ["reservation"]})
    with pytest.raises(Refusal, match="Only a participant itself"):
        retry_delivery(live.rival, notice.deliveries.get())
    retry_delivery(live.aggregator, notice.deliveries.get())
    send(live)
    assert [message.recipients for message in smtp_server.messages] == [["new@example.com"]]
    with pytest.raises(Refusal, match="has not got through"):
        retry_delivery(live.aggregator, notice.deliveries.get())


def test_a_removed_contact_is_not_tried_again(live, smtp_server):
    desk = contact(live)
    notice = issue(live)
    route_due(live.program)
    remove_contact(live.aggregator, desk)
    send(live)
    assert notice.deliveries.get(contact=desk).status == "withdrawn"
    assert [message.recipients for message in smtp_server.messages] == [["live-aggregator@example.com"]]


def test_a_dead_senders_message_goes_again_marked_as_a_repeat(live, smtp_server):
    notice = issue(live)
    route_due(live.program)
    assert len(leases.claim(Counter(), [])) == 1
    send(live)
    assert not smtp_server.messages
    live.wait(seconds=15)
    send(live)
    assert smtp_server.messages[0]["Subject"].startswith("[REPEAT] ")
    assert outcomes(notice.deliveries.get()) == ["unknown", "sent"]


def test_a_live_sender_keeps_its_claim(live, smtp_server):
    issue(live)
    route_due(live.program)
    ((_, envelope),) = leases.claim(Counter(), [])
    live.wait(seconds=10)
    leases.renew([envelope.delivery_id])
    live.wait(seconds=10)
    send(live)
    assert not smtp_server.messages


def test_a_full_lane_holds_back_no_other_and_curtailments_go_first(live, smtp_server):
    contact(live)
    contact(live, "pager", kinds=["reservation"])
    for kind in ("reservation", "reservation", "curtailment"):
        issue(live, kind)
    route_due(live.program)
    claimed = leases.claim(Counter({(live.program.pk, "email"): leases.LANE_WIDTH - 1}), [])
    assert sorted((envelope.channel, envelope.kind) for _, envelope in claimed) == [
        ("email", "curtailment"),
        ("pager", "reservation"),
        ("pager", "reservation"),
    ]


def test_a_channel_that_is_not_set_up_says_so_and_reports_no_delivery(live, client_of):
    contact(live, "text")
    contact(live)
    notice = issue(live)
    send(live)
    states = set(notice.deliveries.values_list("status", "sent_at", "delivered_at", "attempt_count"))
    assert states == {("not-set-up", None, None, 0)}
    assert set(problems.channels_not_set_up(live.program)) == {"email", "text"}
    page = client_of(live.operator).get(live.url("channels")).text
    assert "There is no mail server" in page
    assert "There is no Twilio account" in page


def test_a_held_message_goes_once_its_channel_is_set_up(live, request):
    issue(live)
    send(live)
    smtp_server = request.getfixturevalue("smtp_server")
    live.wait(seconds=30)
    send(live)
    assert len(smtp_server.messages) == 1
