"""Programs that some tests need, and that do not come with the Python packages."""

import os
import shutil
from pathlib import Path

import pytest

from drp.embedded.home import Home
from drp.embedded.servers.builds import postgres_build, redis_build


def missing(reason):
    """Skip the test, except in CI, which has everything."""
    (pytest.fail if os.environ.get("CI", "").lower() in {"true", "1"} else pytest.skip)(reason)


def require_program(*names):
    """The first of these that is on PATH."""
    return next(filter(None, map(shutil.which, names)), None) or missing(f"{names[0]} is not on PATH")


def debians_path():
    """A DRP_SERVER_PATH that leads to Debian's servers."""
    folders = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    if not (folders and shutil.which("redis-server", path="/usr/bin")):
        missing("Install Debian's postgresql and redis-server")
    return f"{folders[0]}{os.pathsep}/usr/bin"


def downloaded_path():
    """One that leads to conda-forge's, which drp installs for itself."""
    home = Home.from_environment()
    return os.pathsep.join(str(build(home).program.parent) for build in (postgres_build, redis_build))
