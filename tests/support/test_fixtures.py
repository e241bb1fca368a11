"""The shared fixtures catch what they promise to."""

import smtplib

import pytest
from django.core.mail import send_mail

from drp.celery import app
from drp.embedded.locks import wait_until


def test_the_browser_notes_console_errors_and_blocks_other_hosts(page, browser_faults, smtp_server):
    page.goto("/no-such-page/")
    assert browser_faults == []
    page.evaluate("console.error('broken')")
    elsewhere = f"http://127.0.0.1:{smtp_server.port}/"
    with pytest.raises(Exception, match="ERR_FAILED"):
        page.goto(elsewhere)
    assert "broken" in browser_faults[0]
    assert f"Request to another host: {elsewhere}" in browser_faults
    browser_faults.clear()


def test_the_smtp_server_keeps_only_what_it_accepts(smtp_server):
    smtp_server.reply = "451 Try later"
    with pytest.raises(smtplib.SMTPDataError):
        send_mail("Refused", "", "drp@example.com", ["ops@example.com"])
    smtp_server.reply = "250 OK"
    send_mail("Accepted", "", "drp@example.com", ["ops@example.com"])
    assert [(one["Subject"], one.recipients) for one in smtp_server.wait_for(1)] == [("Accepted", ["ops@example.com"])]


def test_each_worker_takes_the_tasks_of_its_own_queue(start_celery):
    parts = start_celery().parts
    for queue in ("notices", "batch"):
        task = app.send_task("celery.accumulate", queue=queue)
        assert wait_until(lambda queue=queue, task=task: f"{task.id}] succeeded" in parts[queue].log.read_text(), 60)
