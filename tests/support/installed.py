"""Programs that some tests need, and that do not come with the Python packages."""

import os
import shutil
from pathlib import Path

import pytest

from drp.common.refusals import Refusal
from drp.embedded.servers.builds import postgres_build, redis_build


def missing(reason):
    """Skip the test, except in CI, which has everything."""
    (pytest.fail if os.environ.get("CI", "").lower() in {"true", "1"} else pytest.skip)(reason)


def require_program(*names):
    """The first of these that is on PATH."""
    return next(filter(None, map(shutil.which, names)), None) or missing(f"{names[0]} is not on PATH")


def installed_path():
    """A DRP_SERVER_PATH that leads to both servers: the caller's own, or else Debian's."""
    debian = [*sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True), "/usr/bin"]
    path = os.environ.get("DRP_SERVER_PATH") or os.pathsep.join(map(str, debian))
    try:
        postgres_build(path), redis_build(path)
    except Refusal:
        missing("Install Debian's postgresql and redis-server, or name other builds in DRP_SERVER_PATH")
    return path
