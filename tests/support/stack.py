"""Real drp processes on the test database."""

import os
import subprocess
from urllib.parse import urlsplit

import pytest
import redis
from django.db import connection

from drp.embedded.child import log_ending, python_command, python_environment
from drp.embedded.home import Home
from drp.embedded.parts import celery_parts
from drp.embedded.supervisor import Supervisor


@pytest.fixture
def process_environment(transactional_db):
    """The variables under which another process sees this test's committed data."""
    url = urlsplit(os.environ["DATABASE_URL"])
    query = f"?{url.query}" if url.query else ""
    database = f"{url.scheme}://{url.netloc}/{connection.settings_dict['NAME']}{query}"
    return python_environment({**os.environ, "DATABASE_URL": database})


@pytest.fixture
def run_drp(process_environment):
    """`run_drp("replay", folder, DRP_X="1")` runs the command in a process of its own, and returns its result."""

    def run(*arguments, **variables):
        command = python_command("drp", *map(str, arguments))
        return subprocess.run(command, env=process_environment | variables, capture_output=True, text=True, timeout=300)

    return run


@pytest.fixture
def start_celery(process_environment, tmp_path):
    """`start_celery(DRP_EMAIL_URL=smtp_server.url)` starts both workers and beat, and returns their `Supervisor`.

    Their logs are shown if the test fails.
    """
    supervisors = []

    def start(**variables):
        home = Home(tmp_path / f"celery-{len(supervisors)}")
        environment = process_environment | {name: str(value) for name, value in variables.items()}
        supervisor = Supervisor(celery_parts(home, environment))
        supervisors.append(supervisor)
        supervisor.start()
        return supervisor

    yield start
    for supervisor in supervisors:
        for part in supervisor.parts.values():
            part.kill()
            if part.log.exists():
                print(log_ending(part.log, lines=60))
    with redis.Redis.from_url(os.environ["REDIS_URL"]) as client:
        client.flushdb()
