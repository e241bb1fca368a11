"""The shared fixtures catch what they promise to."""

import smtplib
from itertools import permutations

import pytest
import redis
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


def test_each_worker_takes_the_tasks_of_its_own_queue_and_leaves_the_others(start_celery, settings):
    parts, job = start_celery().parts, "discard-old-previews"
    runs = JobRun.objects.filter(name=job)
    for own, other in permutations(["notices", "batch"]):
        for part in parts.values():
            part.kill()
        with redis.Redis.from_url(settings.REDIS_URL) as broker:
            broker.delete(own, other)
            app.send_task("drp.run_job", ["forget-idempotency-keys"], queue=other)
            parts[own].start()
            # A worker takes from its queues in turn, so by its second task it has been to them all.
            for _ in range(2):
                runs.delete()
                app.send_task("drp.run_job", [job], queue=own)
                assert wait_until(runs.exists, 60), f"The {own} worker did not take its own task"
            assert broker.llen(other) == 1, f"The {own} worker took a task of the {other} queue"
