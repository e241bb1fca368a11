import math
from datetime import timedelta

import pytest
from django.db import OperationalError
from prometheus_client.parser import text_string_to_metric_families

from drp.common.clock import wall_now
from drp.operations.health import redis_client
from registration.models import JobRun
from tests.fixtures.notices import contact, issue, send

TOKEN = "a-metrics-token-for-tests"


@pytest.fixture
def scrape(client, settings, db):
    settings.METRICS_TOKEN = TOKEN

    def samples():
        text = client.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"}).text
        families = text_string_to_metric_families(text)
        return {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}

    return samples


def test_metrics_are_off_with_no_token_and_closed_to_a_wrong_one(client, settings, db):
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
    settings.METRICS_TOKEN = TOKEN
    for header in ("", "Bearer", f"Bearer {TOKEN}x", f"Basic {TOKEN}", "Bearer é"):
        assert client.get("/metrics", headers={"Authorization": header}).status_code == 401


def test_a_notice_shows_as_waiting_and_then_as_a_delay_and_no_tenant_is_named(scrape, live, world, smtp_server):
    contact(live)
    issue(live)
    issue(world)
    send(world)
    live.wait(seconds=100)
    assert 100 <= scrape()["drp_notice_wait_seconds",] < 300
    send(live)
    after = scrape()
    assert after["drp_notice_wait_seconds",] == after["drp_deliveries_due",] == 0
    assert [after["drp_notice_delay_seconds_bucket", "email", bound] for bound in ("60.0", "300.0")] == [0, 1]
    assert 100 <= after["drp_notice_delay_seconds_sum", "email"] < 300
    assert {key[1:]: count for key, count in after.items() if key[0] == "drp_deliveries" and count} == {
        ("email", "sent"): 1
    }
    assert [name for name in ("reserves", "alder", "cold", "example.com") if name in str(after).lower()] == []


def test_a_jobs_age_and_a_queues_depth_are_given(scrape):
    JobRun.objects.create(name="send-notices", finished_at=wall_now() - timedelta(minutes=10))
    with redis_client() as redis:
        redis.delete("batch")
        redis.lpush("batch", "one", "two")
        found = scrape()
        redis.delete("batch")
    assert 600 <= found["drp_job_age_seconds", "send-notices", "notices"] < 700
    assert found["drp_job_healthy", "send-notices", "notices"] == 0
    assert found["drp_job_age_seconds", "settle", "batch"] == math.inf
    assert found["drp_queue_depth", "batch"] == 2


def test_a_server_that_is_down_is_reported_and_does_not_fail_the_scrape(scrape, settings, tmp_path, monkeypatch):
    def broken():
        raise OperationalError

    assert scrape()["drp_server_up", "postgres"] == scrape()["drp_server_up", "redis"] == 1
    settings.REDIS_URL = f"unix://{tmp_path}/none"
    monkeypatch.setattr("drp.operations.metrics.job_health", broken)
    assert scrape() == {("drp_server_up", "postgres"): 0, ("drp_server_up", "redis"): 0}
