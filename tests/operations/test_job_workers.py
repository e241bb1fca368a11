"""Real workers, started as drp starts them. A trigger makes a program's settlement last as long as the test likes."""

import os
import signal
from pathlib import Path

import pytest
from django.db import connection

from drp.celery import app
from drp.embedded.locks import wait_until
from metering.imports.uploads import queue_file
from metering.models import Source
from notifications.models import Notice
from registration.models import JobRun
from settlement.models import Settlement
from tests.fixtures.programs import World
from tests.metering.files import readings_csv

GATE = 4242
PATIENCE_SECONDS = 120


def sql(statement, *values):
    with connection.cursor() as cursor:
        cursor.execute(statement, values or None)
        return cursor.fetchall() if cursor.description else None


@pytest.fixture
def held_world(transactional_db):
    """A live program whose settlement cannot be stored until `release`. Ask for it before `start_celery`."""
    sql(f"""
        CREATE FUNCTION wait_at_gate() RETURNS trigger LANGUAGE plpgsql AS
        'BEGIN PERFORM pg_advisory_xact_lock_shared({GATE}, NEW.program_id::int); RETURN NEW; END';
        CREATE TRIGGER gate BEFORE INSERT ON {Settlement._meta.db_table} FOR EACH ROW EXECUTE FUNCTION wait_at_gate()
    """)

    def make(name):
        world = World(name, sandbox=False, prefix=f"{name}-")
        sql("SELECT pg_advisory_lock(%s, %s)", GATE, world.program.pk)
        return world

    yield make
    release()
    sql("DROP FUNCTION wait_at_gate CASCADE")


def release():
    sql("SELECT pg_advisory_unlock_all()")


def settlements_at_gate():
    here = "database = (SELECT oid FROM pg_database WHERE datname = current_database())"
    return len(
        sql(f"SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND classid = {GATE} AND NOT granted AND {here}")
    )


def soon(condition):
    return wait_until(condition, PATIENCE_SECONDS, pause=0.2)


def is_settled(world):
    return Settlement.of(world.program).filter(is_current=True).exists


def test_two_long_settlements_hold_up_no_third_programs_work_and_no_import(held_world, start_celery):
    first, second = held_world("first"), held_world("second")
    # As 0.1.0 sent them, and may have left them in Redis.
    for name in ("measure-parts", "settle"):
        app.send_task("drp.run_job", [name], queue="batch")
    start_celery()
    assert soon(settlements_at_gate)
    for _ in range(6):
        app.send_task("drp.run_job", ["settle"], queue="batch")

    third = World("Third", sandbox=False, prefix="third-")
    for world in (first, third):
        queue_file(world.operator, "a.csv", readings_csv("M1", "2026-06-20 00:00", [1]), {}, "", with_preview=False)
    assert soon(lambda: Source.unscoped.filter(status=Source.Status.ACCEPTED).count() == 2)
    assert soon(is_settled(third))
    assert soon(lambda: settlements_at_gate() == 2)
    assert not Settlement.unscoped.exclude(program=third.program).exists()

    release()
    assert soon(lambda: is_settled(first)() and is_settled(second)())


def test_a_job_is_stopped_at_its_time_limit_and_only_its_operator_is_told(held_world, start_celery, client, client_of):
    def health(world):
        return client_of(world.operator).get(world.url("health")).text

    stuck, other = held_world("stuck"), World("Other", sandbox=False, prefix="other-")
    start_celery(DRP_JOB_TIME_LIMIT_SECONDS=10)
    alerts = Notice.of(stuck.program).filter(kind="alert")
    assert soon(alerts.exists)
    assert "stopped at the time limit" in alerts[0].content.remark
    assert "stopped at the time limit" in health(stuck)
    assert soon(is_settled(other))
    assert soon(lambda: client.get("/healthz").status_code == 200 and "time limit" not in health(other))
    # The killed run's query has let go of the program, or no later run would get this far.
    killed = sql("SELECT now()")[0][0]
    later = f"SELECT 1 FROM pg_locks WHERE classid = {GATE} AND NOT granted AND waitstart > %s"
    assert soon(lambda: sql(later, killed))

    release()
    assert soon(lambda: is_settled(stuck)() and "time limit" not in health(stuck))


def test_the_batch_part_replaces_a_worker_that_dies_and_stops_them_all(start_celery):
    batch = start_celery().parts["batch"]
    assert soon(lambda: batch.log.read_text().count(" ready.") == 3)
    for worker in Path(f"/proc/{batch.pid}/task/{batch.pid}/children").read_text().split():
        os.kill(int(worker), signal.SIGKILL)
    assert soon(lambda: batch.log.read_text().count(" ready.") == 6)
    JobRun.objects.all().delete()
    assert soon(JobRun.objects.filter(name="settle").exists)
    batch.ask_to_stop()
    assert soon(lambda: not batch.running)
