"""One tenant's trouble holds up no other's notices."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

import pytest
from django.db import connection

from drp.embedded.locks import wait_until
from notifications.delivery import dispatcher, problems
from notifications.delivery.routing import route_due
from notifications.models import Contact, Delivery, Notice
from registration.locking import locked
from tests.fixtures.notices import contact, issue, send
from tests.fixtures.programs import World


@pytest.fixture
def neighbour(live):
    return World("Next Door", sandbox=False, prefix="next-")


def spoil(notice, **facts):
    Notice.unscoped.filter(pk=notice.pk).update(facts=notice.facts | facts)


@pytest.mark.parametrize("facts", [{"unknown": 1}, {"facilities": [{}]}], ids=["field", "line"])
def test_a_notice_that_cannot_be_built_stops_no_other_and_is_seen(live, neighbour, smtp_server, client_of, facts):
    broken = issue(live)
    spoil(broken, **facts)
    issue(live, to=live.esp)
    issue(neighbour)
    route_due(neighbour.program)
    send(live)
    assert {each.recipients[0] for each in smtp_server.messages} == {
        "live-esp@example.com",
        "next-aggregator@example.com",
    }
    (failed,) = problems.failed_deliveries(live.operator)
    assert (failed.notice, failed.may_have_arrived) == (broken, False)
    page = client_of(live.aggregator).get(live.url("notice", broken.pk)).text
    assert "could not be built" in page
    assert broken.summary in page


def test_a_notice_goes_once_it_can_be_built(live, smtp_server):
    notice = issue(live)
    spoil(notice, unknown=1)
    send(live)
    spoil(notice)
    live.wait(seconds=2)
    send(live)
    assert smtp_server.messages[0]["Subject"].startswith("Curtailment")


def apart(pool, work):
    """On a connection of its own."""

    def run():
        try:
            work()
        finally:
            connection.close()

    return pool.submit(run)


@contextmanager
def lock_held_elsewhere(program, meanwhile=lambda: None):
    """Gives a pool, whose work must end once the lock is free."""
    taken, done = Event(), Event()

    def hold():
        with locked(program):
            meanwhile()
            taken.set()
            done.wait()

    with ThreadPoolExecutor() as pool:
        apart(pool, hold)
        assert taken.wait(30)
        try:
            yield pool
        finally:
            done.set()


def test_a_dispatcher_keeps_its_leases_while_a_programs_lock_is_held(
    transactional_db, live, neighbour, smtp_server, http_server, monkeypatch
):
    monkeypatch.setattr(dispatcher, "_RENEW_SECONDS", 0)
    smtp_server.reply = "550 No such mailbox"
    http_server.answering.clear()
    desk = contact(live)
    contact(neighbour, "webhook", address=http_server.url)
    for world in (live, neighbour):
        issue(world)
        route_due(world.program)
    with lock_held_elsewhere(live.program) as pool:
        first = apart(pool, dispatcher.dispatch)
        try:
            assert wait_until(Delivery.of(live.program).filter(status="failed").exists, 30, pause=0.02)
            live.wait(seconds=20)
            leased = Delivery.of(neighbour.program).filter(next_attempt_at__gt=live.program.now())
            assert wait_until(leased.exists, 8, pause=0.02)
            dispatcher.dispatch()
        finally:
            http_server.answering.set()
    first.result()
    assert len(http_server.posts) == 1
    assert Contact.unscoped.get(pk=desk.pk).flag == "550 No such mailbox"


def test_an_answer_whose_row_is_held_is_kept_and_holds_up_no_other(
    transactional_db, live, neighbour, smtp_server, http_server
):
    http_server.answering.clear()
    contact(live, "webhook", address=http_server.url)
    notice = issue(live)
    route_due(live.program)
    with ThreadPoolExecutor() as pool:
        sending = apart(pool, dispatcher.dispatch)
        assert wait_until(lambda: http_server.posts, 30, pause=0.02)
        with lock_held_elsewhere(live.program, lambda: notice.deliveries.update(answer="")):
            http_server.answering.set()
            for sent in (1, 2):
                issue(neighbour)
                route_due(neighbour.program)
                assert wait_until(lambda sent=sent: len(smtp_server.messages) == sent, 8, pause=0.02)
    sending.result()
    assert (notice.deliveries.get().status, len(http_server.posts)) == ("delivered", 1)


def test_an_escalation_waits_for_its_programs_lock_without_holding_up_the_job(transactional_db, live):
    notice = issue(live)
    route_due(live.program)
    live.wait(minutes=5)
    with lock_held_elsewhere(live.program) as pool:
        apart(pool, lambda: route_due(live.program)).result(8)
    route_due(live.program)
    assert Notice.unscoped.get(pk=notice.pk).escalated_at
