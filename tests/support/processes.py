"""Watching real processes that work on a DRP_HOME."""

import os
import subprocess
from contextlib import suppress

import psutil
import pytest

from drp.embedded.child import python_environment
from drp.embedded.locks import wait_until


def bare_environment(home, **variables):
    """What a user's shell would hold: this home, and none of the test run's own servers."""
    ours = ("DRP_", "DATABASE_URL", "REDIS_URL", "CELERY_", "DJANGO_")
    downloads = ("DRP_SERVER_CHANNEL", "DRP_SERVER_STORE")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(ours) or name in downloads}
    return python_environment(kept | {"DRP_HOME": str(home)} | variables)


def is_alive(process):
    """A dead orphan stays a zombie in a container whose first process reaps nothing."""
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Launched:
    """A command in a session of its own, as a terminal would run it, with its output in files."""

    def __init__(self, command, environment, folder):
        folder.mkdir()
        self._stdout, self._stderr = folder / "stdout", folder / "stderr"
        with self._stdout.open("w") as stdout, self._stderr.open("w") as stderr:
            self.process = psutil.Popen(
                command,
                env=environment,
                cwd=folder,
                stdin=subprocess.PIPE,
                stdout=stdout,
                stderr=stderr,
                start_new_session=True,
            )

    @property
    def stdout(self):
        return self._stdout.read_text()

    @property
    def stderr(self):
        return self._stderr.read_text()

    def wait_for(self, text, seconds=180):
        wait_until(lambda: text in self.stdout + self.stderr or self.process.poll() is not None, seconds, pause=0.05)
        assert text in self.stdout + self.stderr, self.stderr
        return self

    def finish(self):
        """Close its input and return its exit status."""
        self.process.stdin.close()
        return self.process.wait(120)

    def descendants(self):
        return self.process.children(recursive=True)


@pytest.fixture
def launch(tmp_path):
    """`launch(command, environment)` starts a `Launched`, and kills it after the test if it is still there."""
    launched = []

    def start(command, environment):
        launched.append(Launched(command, environment, tmp_path / f"output-{len(launched)}"))
        return launched[-1]

    yield start
    for one in launched:
        with suppress(psutil.NoSuchProcess):
            one.process.kill()
        one.finish()
