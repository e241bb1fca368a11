"""A real worker, real Redis and a browser, with and without scripts."""

import zipfile

import redis
from django.db import connections
from playwright.sync_api import expect

from registration.models import BackgroundRequest
from tests.browser.looking import PHONE, look
from tests.settlement.july import PRELIMINARY, July

expect.set_options(timeout=90_000)


def test_requests_outlast_redis_and_a_killed_worker_and_each_page_moves_on(page_of, world, start_celery, settings):
    july = July(world).usual()
    july.settle(PRELIMINARY)
    phone, plain = page_of(world.aggregator, **PHONE), page_of(world.sponsor, java_script_enabled=False)
    phone.goto(world.url("season-folder"))
    phone.get_by_role("link", name="Download the folder").click()
    expect(phone.get_by_role("heading", name="Writing the season folder")).to_be_visible()
    look(phone)
    plain.goto(world.url("what-if", month="2026-07-01", rules="pass_share = 0.5"))
    expect(plain.get_by_role("heading", name="Working out July 2026 under other rules")).to_be_visible()
    with redis.Redis.from_url(settings.REDIS_URL) as broker:
        assert broker.delete("requests")

    # The export waits for this table half-way through, which is when its worker is killed.
    blocker = connections.create_connection("default")
    try:
        blocker.cursor().execute("BEGIN; LOCK TABLE markets_price")
        workers = start_celery()
        expect(phone.get_by_text("A worker has begun")).to_be_visible()
        for part in workers.parts.values():
            part.kill()
    finally:
        blocker.close()
    expect(phone.get_by_text("The worker that had this has stopped")).to_be_visible()
    look(phone)

    with phone.expect_download(timeout=120_000) as saved:
        start_celery()
    assert "summer-reserves/program.toml" in zipfile.ZipFile(saved.value.path()).namelist()
    assert BackgroundRequest.unscoped.get(kind="season-folder").attempts == 2
    look(phone)
    expect(plain.get_by_text("With pass_share = 0.5.")).to_be_visible()

    operator = page_of(world.operator)
    operator.goto(world.url("settlement-month", "2026-07"))
    operator.get_by_role("button", name="Issue preliminary statements").click()
    operator.get_by_role("button", name="Issue them").click()
    expect(operator.get_by_text("Issued the preliminary statements.")).to_be_visible()
    # A chart is drawn by a JavaScript engine, which must work in a worker's forked process.
    operator.goto(world.url("reports"))
    expect(operator.locator(".chart svg").first).to_be_visible()
    look(operator)
