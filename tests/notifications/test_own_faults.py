"""Faults of the program's own Twilio account or mailbox, and mail as Microsoft 365 takes it."""

import smtplib
import time

import pytest
from django.core.mail import send_mail

from drp.drill import smtp
from drp.drill.phones import Ending
from drp.operations.doctor import carriers
from notifications.channels.setups import set_twilio
from notifications.channels.smtp_answers import failure
from notifications.delivery import dispatcher, problems
from notifications.models import Notice
from tests.fixtures.notices import contact, issue, send
from tests.support.twilio import ACCOUNT, TOKEN

MAILBOX, CLIENT_SECRET = "notices@utility.example.org", "the application's secret"


def faults_of(findings):
    return " ".join(each.message for each in findings if each.level == "fault")


def again(live, delivery, **span):
    live.wait(**span)
    send(live)
    delivery.refresh_from_db()
    return delivery


def sent(live, channel="email", kind="reservation"):
    contact(live, channel)
    notice = issue(live, kind)
    send(live)
    return notice.deliveries.get(channel=channel)


@pytest.fixture
def microsoft(smtp_server, settings):
    smtp_server.act_as_microsoft(MAILBOX)
    with smtp.SignInStandIn(smtp_server, "an-application", CLIENT_SECRET) as sign_in:
        settings.EMAIL_OAUTH_URL = f"{sign_in.url}/{time.time()}/oauth2/v2.0/token"
        settings.EMAIL_OAUTH_CLIENT_ID, settings.EMAIL_OAUTH_CLIENT_SECRET = sign_in.client, CLIENT_SECRET
        settings.EMAIL_HOST_USER = settings.DEFAULT_FROM_EMAIL = MAILBOX
        yield sign_in


@pytest.mark.parametrize(
    ("to_address", "reply", "whose"),
    [
        (False, smtp.SEND_AS_DENIED, "ours"),
        (False, smtp.QUOTA_EXCEEDED, "ours"),
        (False, smtp.MAILBOX_FULL, "ours"),
        (False, "550 5.4.5 Daily limit exceeded", "ours"),
        (False, "550 Over quota", "ours"),
        (True, smtp.NO_RELAYING, "ours"),
        (True, "454 4.7.1 <a@example.com>: Relay access denied", "ours"),
        (True, "550 5.1.8 Access denied, bad outbound mailbox", "ours"),
        (True, "550 5.1.0 <a@example.com>: Sender address rejected", "ours"),
        (True, "550 relay not permitted", "ours"),
        (True, "530 Sign in first", "ours"),
        (True, smtp.NO_SUCH_RECIPIENT, "theirs"),
        (True, "550 5.1.1 User unknown in relay recipient table", "theirs"),
        (True, "550 <relay.desk@example.com> is unknown", "theirs"),
        (True, "552 5.2.2 Mailbox full", "theirs"),
        (False, "550 5.1.10 Recipient not found", "theirs"),
        (False, "432 4.3.2 Concurrent connections limit exceeded", "nobody's"),
        (True, "450 4.7.1 Greylisted", "nobody's"),
    ],
)
def test_the_enhanced_status_code_tells_whose_fault_it_is(to_address, reply, whose):
    said = int(reply[:3]), reply[4:].encode()
    answer = failure(smtplib.SMTPRecipientsRefused({"a": said}) if to_address else smtplib.SMTPDataError(*said))
    assert (answer.outcome, answer.is_own_fault) == ("permanent" if whose == "theirs" else "passing", whose == "ours")


def test_a_fault_of_the_mailbox_is_the_operators_and_is_retried_until_mended(live, smtp_server, client_of):
    smtp_server.reply = smtp.QUOTA_EXCEEDED
    delivery, client = sent(live), client_of(live.operator)
    for _ in range(3):
        assert again(live, delivery, seconds=31).status == "retrying"
    assert not problems.flagged_contacts(live.operator)
    assert "mailbox stops the email channel" in client.get(live.url("home")).text
    assert "SubmissionQuotaExceeded" in client.get(live.url("channels")).text
    assert "Retrying, our fault" in client.get(live.url("deliveries")).text
    assert "SubmissionQuotaExceeded" in faults_of(carriers.check_channels(live.program))
    smtp_server.reply = "250 OK"
    assert again(live, delivery, seconds=31).status == "sent"
    assert not problems.own_faults(live.program)


def test_a_fault_outlasts_its_message_until_another_gets_through(live, smtp_server):
    smtp_server.recipient_reply = smtp.NO_RELAYING
    assert again(live, sent(live), days=2).status == "failed"
    assert set(problems.own_faults(live.program)) == {"email"}
    smtp_server.recipient_reply = "250 OK"
    issue(live, "reservation")
    send(live)
    assert not problems.own_faults(live.program)


def test_a_curtailment_that_our_own_fault_stops_goes_to_the_next_contact_at_once(live, smtp_server, twilio):
    twilio.refuse(401, 20003)
    contact(live, "email", rank=2)
    delivery = again(live, sent(live, "call", "curtailment"), seconds=1)
    assert (delivery.status, len(smtp_server.messages)) == ("retrying", 1)
    assert Notice.unscoped.get(pk=delivery.notice_id).rank > 1


@pytest.mark.parametrize(
    ("number", "code", "passed"), [("+14155550100", "30034", "VERIFIED"), ("+18885550100", "30032", "TWILIO_APPROVED")]
)
def test_an_unregistered_number_fails_the_doctor_and_its_texts_go_once_it_is_registered(
    live, twilio, number, code, passed
):
    set_twilio(live.operator, ACCOUNT, TOKEN, number)
    twilio.number, twilio.registration = number, ""
    assert [each.level for each in carriers.check_channels(live.program)] == ["warning"]
    delivery = sent(live, "text")
    assert "it has no" in faults_of(carriers.check_channels(live.program))
    twilio.registration = "IN_REVIEW"
    for tried in range(1, 5):
        twilio.advance()
        assert again(live, delivery, minutes=4).attempt_count == tried
        assert code in problems.own_faults(live.program)["text"].fault
        again(live, delivery, seconds=61)
    assert "is in review" in faults_of(carriers.check_channels(live.program))
    assert "text" in problems.own_faults(live.program)
    assert not problems.flagged_contacts(live.operator)
    twilio.registration = passed
    twilio.advance()
    assert again(live, delivery, seconds=1).status == "delivered"
    assert not faults_of(carriers.check_channels(live.program))


def test_the_doctor_warns_of_an_account_that_holds_too_few_calls(live, twilio):
    twilio.refuse(400, 10004)
    sent(live, "call")
    twilio.accept()
    (found,) = [each for each in carriers.check_channels(live.program) if each.level != "ok"]
    assert (found.level, "business profile" in found.remedy) == ("warning", True)


def test_a_filtered_text_is_our_fault_and_is_sent_only_three_times(live, twilio):
    delivery = sent(live, "text")
    for _ in range(4):
        twilio.end(twilio.latest, Ending("undelivered", 30007))
        again(live, delivery, seconds=301)
    assert (len(twilio.sent), delivery.status, delivery.contact.flag) == (3, "failed", "")
    assert "spam" in problems.own_faults(live.program)["text"].fault


def test_the_doctor_sees_what_a_server_says_only_to_a_recipient_or_a_whole_message(
    live, smtp_server, microsoft, settings
):
    def checked():
        return carriers.check_mail(is_needed=True, outsider=carriers.outside_address([live.program]))

    assert checked().level == "ok"
    assert [message.recipients for message in smtp_server.messages] == [[MAILBOX]]
    settings.DEFAULT_FROM_EMAIL = "another@utility.example.org"
    assert "SendAsDenied" in faults_of([checked()])
    smtp_server.recipient_reply = smtp.NO_RELAYING
    assert "Unable to relay" in faults_of([checked()])
    smtp_server.tokens.clear()
    assert "refuses the OAuth token" in faults_of([checked()])
    microsoft.secret = "another"
    assert "AADSTS7000215" in faults_of([checked()])


def test_notices_and_account_mail_sign_in_with_one_token_and_replace_it_when_refused(live, smtp_server, microsoft):
    assert sent(live).status == "sent"
    send_mail("An invitation", "", None, ["someone@example.com"])
    assert (len(smtp_server.messages), len(smtp_server.tokens)) == (2, 1)
    smtp_server.tokens.clear()
    delivery = sent(live, "pager")
    assert again(live, delivery, seconds=31).status == "sent"


def test_an_expired_client_secret_is_our_fault_and_is_not_shown(live, smtp_server, microsoft):
    microsoft.secret = "another"
    delivery = sent(live)
    assert "AADSTS7000215" in delivery.fault
    assert (delivery.status, CLIENT_SECRET in delivery.answer) == ("retrying", False)


def test_the_stand_in_takes_three_connections_and_thirty_messages_a_minute(smtp_server):
    smtp_server.act_as_microsoft()
    clients = [smtplib.SMTP("127.0.0.1", smtp_server.port, "localhost") for _ in range(4)]
    for client in clients[:3]:
        client.sendmail(MAILBOX, ["a@example.com"], "")
    with pytest.raises(smtplib.SMTPDataError, match="432"):
        clients[3].sendmail(MAILBOX, ["a@example.com"], "")
    for _ in range(27):
        clients[0].sendmail(MAILBOX, ["a@example.com"], "")
    with pytest.raises(smtplib.SMTPDataError, match="submission rate"):
        clients[0].sendmail(MAILBOX, ["a@example.com"], "")
    for client in clients:
        client.close()


def test_a_slow_answer_to_a_message_is_waited_for(live, smtp_server, settings, monkeypatch):
    settings.EMAIL_TIMEOUT = 1
    monkeypatch.setattr(dispatcher, "LONGEST_SEND_SECONDS", 0.1)
    pauses = iter([True] * 25)
    smtp_server.is_holding = lambda: next(pauses, False)
    assert sent(live, "pager").attempts.get().outcome == "sent"


def test_a_page_that_is_never_answered_is_sent_only_three_times(live, smtp_server, monkeypatch):
    monkeypatch.setattr("notifications.channels.email.MESSAGE_TIMEOUT_SECONDS", 0.1)
    smtp_server.is_holding = lambda: True
    delivery = sent(live, "pager")
    for _ in range(3):
        again(live, delivery, minutes=1)
    smtp_server.is_holding = lambda: False
    assert (smtp_server.wait_for(3)[-1].recipients, delivery.attempt_count) == (["4155550125@pager.example.com"], 3)
    assert (delivery.status, delivery.contact.flag) == ("failed", "")
