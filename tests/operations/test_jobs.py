"""One task for each job and program."""

import base64
import json

import pytest
from django.db import transaction

from drp.operations.health import redis_client
from registration.clock_jobs import ask_for


@pytest.fixture
def waiting():
    """The arguments of the tasks in a queue, oldest first."""
    with redis_client() as client:
        client.flushdb()
        yield lambda queue: [
            json.loads(base64.b64decode(json.loads(each)["body"]))[0] for each in client.lrange(queue, 0, -1)[::-1]
        ]
        client.flushdb()


def test_a_job_is_asked_for_once_the_transaction_commits(live, waiting, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True), transaction.atomic():
        ask_for("load-meter-files", live.program)
        assert waiting("batch") == []
    assert waiting("batch") == [["load-meter-files", live.program.pk]]


def test_asking_for_a_job_is_harmless_while_redis_is_down(
    live, monkeypatch, tmp_path, django_capture_on_commit_callbacks, caplog
):
    monkeypatch.setenv("CELERY_BROKER_URL", f"redis+socket://{tmp_path}/gone")
    with django_capture_on_commit_callbacks(execute=True):
        ask_for("load-meter-files", live.program)
    assert "waits for beat" in caplog.text
