"""A distribution's builds of the servers, for the tests that need them."""

import os
import shutil
from pathlib import Path

import pytest

from drp.common.refusals import Refusal
from drp.embedded.builds import postgres_build, redis_build


def missing(reason):
    """Skip the test, except in CI, which has everything."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def require_program(name, path=None):
    return shutil.which(name, path=path) or missing(f"{name} is not installed")


def installed_path():
    """A DRP_SERVER_PATH that leads to both servers: the caller's own, or else Debian's."""
    debian = [*sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True), "/usr/bin"]
    path = os.environ.get("DRP_SERVER_PATH") or os.pathsep.join(map(str, debian))
    try:
        postgres_build(path), redis_build(path)
    except Refusal:
        missing("Install Debian's postgresql and redis-server, or name other builds in DRP_SERVER_PATH")
    return path
