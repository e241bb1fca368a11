"""Gives a test run its Postgres and Redis. pyproject.toml loads this plugin before Django reads its settings."""

import os
from contextlib import ExitStack
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest

from drp.common.refusals import Refusal
from drp.embedded.environment import provided
from drp.embedded.home import temporary_home
from drp.embedded.servers.redis import redis_environment

REDIS_DATABASES = 16


@pytest.hookimpl(tryfirst=True)
def pytest_load_initial_conftests(early_config):
    cleanup = ExitStack()
    early_config.add_cleanup(cleanup.close)
    home = cleanup.enter_context(temporary_home("drp-test-"))
    # A developer's own settings must not send a test's notices anywhere.
    for name in [
        name for name in os.environ if name.startswith(("DRP_", "TWILIO_")) and not name.startswith("DRP_SERVER_")
    ]:
        del os.environ[name]
    try:
        # An xdist worker inherits the URLs, and so uses the servers of the process that started it.
        environment = cleanup.enter_context(provided(home, os.environ, durable=False))
    except Refusal as refusal:
        raise pytest.UsageError(refusal.message) from refusal
    os.environ.update(environment.variables | redis_environment(own_redis_database(environment.variables["REDIS_URL"])))


def own_redis_database(url):
    """Each test process takes a Redis database from the top down, and leaves number 0 to real work."""
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    number = REDIS_DATABASES - 1 - worker % (REDIS_DATABASES - 1)
    parts = urlsplit(url)
    query = {name: value for name, value in parse_qsl(parts.query) if name != "db"}
    if parts.scheme == "unix":
        return f"unix://{parts.netloc}{parts.path}?{urlencode(query | {'db': number})}"
    return parts._replace(path=f"/{number}", query=urlencode(query)).geturl()
