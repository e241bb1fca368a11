from datetime import timedelta

import pytest
from django.db import OperationalError, connection

from drp.common.clock import wall_now
from notifications.routing import route_due
from registration.clock_jobs import all_jobs
from registration.models import JobRun
from tests.fixtures.notices import issue


@pytest.fixture
def report(live, client):
    JobRun.objects.bulk_create(JobRun(name=job.name, finished_at=wall_now()) for job in all_jobs())

    def ask():
        response = client.get("/healthz")
        assert response.status_code == (200 if response.json()["status"] == "ok" else 503)
        return response.json()

    return ask


def job(report, name):
    return next(each for each in report["jobs"] if each["name"] == name)


def test_health_is_judged_by_when_each_job_last_did_its_work(live, report):
    assert report()["status"] == "ok"
    live.wait(seconds=90)
    stalled = report()
    assert (stalled["status"], stalled["database"], stalled["broker"]) == ("failing", "ok", "ok")
    assert (job(stalled, "send-notices")["state"], job(stalled, "settle")["state"]) == ("stale", "ok")
    assert job(stalled, "send-notices")["seconds_ago"] >= 90


def test_a_job_whose_last_run_failed_is_not_well(live, report, client_of):
    JobRun.objects.filter(name="run-markets").update(failed_at=wall_now())
    assert job(report(), "run-markets")["state"] == "failing"
    assert "Notices may be late" in client_of(live.operator).get(live.url("health")).text


def test_a_message_left_waiting_is_not_well(live, report):
    issue(live, due_at=wall_now() - timedelta(minutes=6))
    route_due(live.program)
    assert report()["status"] == "failing"


def test_a_broker_or_database_that_is_gone_is_named(report, settings, tmp_path):
    def refuse(*arguments):
        raise OperationalError

    settings.REDIS_URL = f"unix://{tmp_path}/gone"
    assert (report()["status"], report()["broker"]) == ("failing", "unreachable")
    with connection.execute_wrapper(refuse):
        assert report()["database"] == "unreachable"
