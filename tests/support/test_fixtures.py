"""The shared fixtures catch what they promise to."""

import smtplib

import pytest
from django.core.mail import send_mail

from drp.celery import app
from drp.embedded.locks import wait_until
from registration.models import JobRun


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
    # Beat asks for these two only hourly. The first worker is stopped before the second is tried.
    for queue, job in (("batch", "discard-old-previews"), ("notices", "forget-idempotency-keys")):
        app.send_task("drp.run_job", [job], queue=queue)
        assert wait_until(JobRun.objects.filter(name=job).exists, 60)
        parts[queue].kill()
