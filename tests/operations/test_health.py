from datetime import timedelta

import pytest
from celery.beat import Scheduler
from django.db import OperationalError, connection

from drp.celery import app
from drp.common.clock import wall_now
from notifications.delivery.routing import route_due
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
    assert (stalled["status"], stalled["postgres"], stalled["redis"]) == ("failing", "ok", "ok")
    assert (job(stalled, "send-notices")["state"], job(stalled, "settle")["state"]) == ("overdue", "ok")
    assert job(stalled, "send-notices")["age_seconds"] >= 90


def test_a_job_whose_last_run_failed_is_not_well(live, report, client_of):
    JobRun.objects.filter(name="run-markets").update(failed_at=wall_now())
    assert job(report(), "run-markets")["state"] == "failing"
    assert "Notices may be late" in client_of(live.operator).get(live.url("health")).text


def test_a_job_that_has_never_run_is_not_well_however_slow_its_pace(report):
    JobRun.objects.filter(name=max(all_jobs(), key=lambda job: job.every_seconds).name).delete()
    assert report()["status"] == "failing"


def test_beat_asks_for_every_job_as_it_starts():
    app.finalize()
    entries = Scheduler(app).schedule
    assert [job.name for job in all_jobs() if not entries[job.name].is_due().is_due] == []


def test_a_probe_that_comes_past_the_proxy_gets_the_verdict_and_not_a_redirect(db, client, settings):
    settings.SECURE_SSL_REDIRECT = True
    assert [client.get(path).status_code for path in ("/healthz", "/accounts/login/")] == [503, 301]


def test_a_notice_left_waiting_is_not_well_before_or_after_it_is_routed(live, report):
    issue(live, due_at=wall_now() - timedelta(minutes=6))
    assert report()["status"] == "failing"
    route_due(live.program)
    assert report()["status"] == "failing"


def test_a_server_that_is_gone_is_named(report, settings, tmp_path):
    def refuse(*arguments):
        raise OperationalError

    settings.REDIS_URL = f"unix://{tmp_path}/gone"
    assert (report()["status"], report()["redis"]) == ("failing", "unreachable")
    with connection.execute_wrapper(refuse):
        assert report()["postgres"] == "unreachable"


def test_the_home_page_allows_time_for_a_first_round_but_not_for_ever(live, client_of, monkeypatch):
    def home(grace):
        monkeypatch.setattr("drp.operations.health.FIRST_ROUND_SECONDS", grace)
        return client_of(live.operator).get(f"/programs/{live.program.slug}/").text

    assert "failing or late" not in home(10**9)
    assert f"{len(all_jobs())} clock jobs are failing or late" in home(0)
    JobRun.objects.create(name="settle", failed_at=wall_now())
    JobRun.objects.create(name="send-notices", finished_at=wall_now() - timedelta(hours=1))
    assert "2 clock jobs are failing or late" in home(10**9)
