"""The relay's kernel answers keepalives, so these prove the timeouts and the watch, and nothing about keepalives."""

import os
import socket
import subprocess
import time
from contextlib import closing
from uuid import uuid4

import psycopg2
import pytest
from django.db import connection

from drp.common import silence
from drp.drill.relays import Relay
from drp.embedded.child import python_command
from drp.embedded.locks import wait_until
from drp.embedded.servers.external import postgres_options
from drp.embedded.servers.redis import redis_environment
from registration.models import JobRun
from tests.fixtures.notices import issue

pytestmark = pytest.mark.installation


@pytest.fixture
def postgres(process_environment):
    with Relay(process_environment["DATABASE_URL"]) as relay:
        yield relay


def connected(relay, query=""):
    return closing(psycopg2.connect(**postgres_options(relay.url + query)))


def is_free(lock):
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_xact_lock(%s)", [lock])
        return cursor.fetchone()[0]


def test_a_silent_session_is_ended_and_loses_its_locks(postgres):
    lock = uuid4().int >> 70
    with connected(postgres) as silent:
        silent.cursor().execute("SELECT pg_advisory_xact_lock(%s)", [lock])
        postgres.silence()
        assert not is_free(lock)
        with pytest.raises(psycopg2.OperationalError):
            silent.commit()
    assert wait_until(lambda: is_free(lock), 10)


def test_a_statement_that_is_only_slow_is_left_alone(postgres):
    with connected(postgres) as slow, slow.cursor() as cursor:
        cursor.execute("SELECT 1 FROM pg_sleep(%s)", [silence.SILENT_SECONDS + 2.5])
        assert cursor.fetchall() == [(1,)]


def test_a_statement_that_is_slow_to_build_is_left_alone(postgres):
    class Long:
        def __conform__(self, protocol):
            time.sleep(silence.SILENT_SECONDS + 2.5)
            return psycopg2.extensions.adapt("100%")

    with connected(postgres) as building, building.cursor() as cursor:
        cursor.execute("SELECT %s", [Long()])
        assert cursor.fetchall() == [("100%",)]


def test_a_health_check_ends_even_if_postgres_cannot_be_asked(postgres):
    with connected(postgres) as silent:
        postgres.silence(3600)
        with silence.at_most(0.1), pytest.raises(psycopg2.OperationalError):
            silent.cursor().execute("SELECT 1")


def test_a_notices_worker_that_dies_unheard_loses_its_locks(postgres, monkeypatch):
    lock = uuid4().int >> 70
    monkeypatch.setattr(silence, "_longest_pause", 1)
    with connected(postgres) as dying:
        dying.autocommit = True
        dying.cursor().execute("SELECT pg_advisory_lock(%s)", [lock])
        postgres.silence()
    assert wait_until(lambda: is_free(lock), 10)


@pytest.mark.skipif(not hasattr(socket, "TCP_USER_TIMEOUT"), reason="Only Linux has it.")
def test_a_connection_has_keepalives_unless_its_url_says_otherwise(postgres):
    with connected(postgres, "?keepalives_idle=77") as made, socket.socket(fileno=os.dup(made.fileno())) as line:
        assert line.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
        assert line.getsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT) == 30_000
        assert line.getsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE) == 77


def test_the_settings_keep_the_timeouts_that_a_url_sets(process_environment):
    script = (
        "from drp.celery import app; from django.conf import settings as s; "
        "made, options = app.connection_for_write().transport_options, s.DATABASES['default']['OPTIONS']; "
        "print(made['socket_timeout'], made['socket_connect_timeout'], "
        "options['connect_timeout'], options['tcp_user_timeout'])"
    )
    given = redis_environment("redis://127.0.0.1:1/0?socket_timeout=20")
    given["DATABASE_URL"] = "postgresql://127.0.0.1:1/drp?connect_timeout=40"
    command = [python_command("drp")[0], "-c", script]
    done = subprocess.run(command, env=process_environment | given, capture_output=True, text=True)
    assert done.stdout.split() == ["20.0", "3.0", "40", "30000"], done.stderr


def test_notices_go_after_every_connection_has_gone_silent(start_celery, live, smtp_server, settings, postgres):
    with Relay(os.environ["REDIS_URL"]) as redis:
        start_celery(
            DRP_CLOCK_SHIFT_SECONDS=settings.CLOCK_SHIFT_SECONDS,
            DRP_EMAIL_URL=smtp_server.url,
            DATABASE_URL=postgres.url,
            **redis_environment(redis.url),
        )
        assert wait_until(JobRun.objects.filter(name="send-notices").exists, 60, pause=0.1)
        for relay in (postgres, redis):
            relay.silence()
        # A task that was already on its way must not be what sends it.
        time.sleep(1)
        issue(live)
        assert wait_until(lambda: smtp_server.messages, 90, pause=0.1)
