from datetime import timedelta
from types import SimpleNamespace

import pytest
from aiosmtpd.controller import Controller

from drp.drill.smtp import free_port
from notifications.channels import signed_posts
from notifications.jobs import send_notices
from registration.accounts import mail as account_mail
from tests.fixtures.notices import issue, send
from tests.support.certificates import contexts_for


def test_a_participants_own_email_is_its_contact(live, smtp_server):
    notice = issue(live)
    send(live)
    (message,) = smtp_server.messages
    assert message.recipients == ["live-aggregator@example.com"]
    assert message["Subject"] == "Curtailment: Wed 15 Jul 15:00-16:00 PDT, 1.500 MW at Cold Store (Live Reserves)"
    delivery = notice.deliveries.get()
    assert f"/ack/{delivery.token}" in message.get_content()
    assert (delivery.status, delivery.delivered_at) == ("sent", None)


def test_a_notice_is_sent_once_and_not_before_it_is_due(live, smtp_server):
    issue(live, "reservation", due_at=live.program.now() + timedelta(minutes=10))
    send(live)
    assert not smtp_server.messages
    live.wait(minutes=10)
    send(live)
    send(live)
    assert len(smtp_server.messages) == 1


def test_a_sandbox_shows_the_message_and_sends_nothing(world, smtp_server, client_of):
    notice = issue(world)
    send_notices(world.program)
    send(world)
    assert not smtp_server.messages
    client = client_of(world.aggregator)
    assert "To Alder Demand, from Summer Reserves" in client.get(world.url("notice", notice.pk)).text
    assert "1.500 MW at Cold Store" in client.get(world.url("notices")).text
    assert "No answer" in client.get(world.url("notice-board")).text


def test_starttls_sends_only_to_a_server_that_is_trusted(live, smtp_server, settings, tmp_path, monkeypatch):
    tls, trusting = contexts_for("localhost", tmp_path)
    settings.EMAIL_HOST, settings.EMAIL_PORT, settings.EMAIL_USE_TLS = "localhost", free_port(), True
    server = Controller(smtp_server, "127.0.0.1", settings.EMAIL_PORT, tls_context=tls, require_starttls=True)
    server.start()
    try:
        notice = issue(live, "reservation")
        send(live)
        assert "certificate verify failed" in notice.deliveries.get(status="retrying").answer
        monkeypatch.setattr(signed_posts, "tls_context", lambda: trusting)
        live.wait(seconds=30)
        send(live)
    finally:
        server.stop()
    assert len(smtp_server.messages) == 1


@pytest.mark.parametrize(
    ("refusals", "code", "is_taken", "pauses"), [(2, 432, True, 2), (5, 421, False, 4), (1, 554, False, 0)]
)
def test_account_mail_waits_a_little_for_a_busy_mailbox(db, smtp_server, monkeypatch, refusals, code, is_taken, pauses):
    waited, smtp_server.reply = [], f"{code} Not now"

    def sleep(seconds):
        waited.append(seconds)
        if len(waited) == refusals:
            smtp_server.reply = "250 OK"

    monkeypatch.setattr(account_mail, "time", SimpleNamespace(sleep=sleep))
    taken = account_mail.send("ann@example.com", "Invited", "registration/mail/invitation.txt", {})
    assert (taken, len(smtp_server.messages), len(waited)) == (is_taken, int(is_taken), pauses)
