"""A server of drp's own, which every process on one DRP_HOME shares. The first one in starts it; the last out stops it.

Four locks in DRP_HOME/run hold the state:

- `users` is shared by each process that needs the server.
- `keeper` is held by the watchdog, the process that runs the server, as its standard input.
- `alive` is inherited by the server's own processes, so it is free only once all of them have gone.
- `gate` is held while joining, leaving, starting or stopping, and while looking at the other three.
"""

import hashlib
import json
import os
import shutil
import signal
import subprocess
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self

from drp.common.refusals import Refusal
from drp.embedded.child import log_ending, python_command, python_environment, trim_log
from drp.embedded.home import Home
from drp.embedded.locks import Lock, is_held, wait_until
from drp.embedded.servers.builds import Build
from drp.embedded.servers.watchdog import STOP_SECONDS

# Long enough for Postgres to replay its log after a crash.
START_SECONDS = 300


class Server(ABC):
    """Use as a context manager: the server answers inside the block."""

    name: str
    # Holds the socket. It lies outside DRP_HOME because a socket's path is limited to about 100 bytes.
    folder: Path

    def __init__(self, home: Home, server_path: str = "") -> None:
        self.home = home
        self.server_path = server_path
        self.log = home.log(self.name)
        self._watchdog: subprocess.Popen[bytes] | None = None

    @abstractmethod
    def build(self) -> Build:
        """What this process would start."""

    @abstractmethod
    def prepare(self, build: Build) -> tuple[list[str], dict[str, Any]]:
        """Make what the server needs. Returns its command, and options for `subprocess.Popen`."""

    @abstractmethod
    def answers(self) -> bool: ...

    def __enter__(self) -> Self:
        self._use = Lock(self._file("users"))
        try:
            with self._gate():
                self._use.acquire(shared=True)
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        with self._gate():
            self._use.close()
            if not is_held(self._file("users")):
                self._stop()

    @property
    def running(self) -> bool:
        with self._gate():
            return self._kept()

    @property
    def pid(self) -> int:
        return int(self._file("pid").read_text())

    @property
    def running_build(self) -> str:
        """The build that is running, which another process may have started under another DRP_SERVER_PATH."""
        return self._file("build").read_text()

    def start(self) -> None:
        """Start the server unless it is running, and wait until it answers."""
        with self._gate():
            if self._kept():
                self.folder = Path(self._file("folder").read_text())
                wait_until(lambda: self.answers() or not self._kept(), START_SECONDS)
            if not self._kept():
                self._launch()
                wait_until(lambda: self.answers() or not self._kept(), START_SECONDS)
            if not self.answers():
                raise Refusal("server-failed", f"The {self.name} server did not start. {log_ending(self.log)}")

    def stop(self) -> None:
        """Shut the server down cleanly, whoever is using it."""
        with self._gate():
            self._stop()

    def kill(self) -> None:
        """End the server as a crash would."""
        with self._gate():
            if self._kept():
                os.kill(self.pid, signal.SIGKILL)
                self._wait_for_watchdog()

    def _launch(self) -> None:
        if not wait_until(lambda: not is_held(self._file("alive")), STOP_SECONDS):
            raise Refusal(
                "server-failed",
                f"Processes of an earlier {self.name} (pid {self.pid}) still use {self.home.path}. End them first.",
            )
        build = self.build()
        self._file("build").write_text(str(build))
        self.folder = self._make_folder()
        self._file("folder").write_text(str(self.folder))
        trim_log(self.log)
        try:
            command, options = self.prepare(build)
        except BaseException:
            shutil.rmtree(self.folder)
            raise
        orders = {
            "files": str(self.home.run_file(self.name)),
            "folder": str(self.folder),
            "log": str(self.log),
            "command": command,
            "options": options,
        }
        with Lock(self._file("keeper")) as lock, self.log.open("ab") as log:
            lock.acquire()
            self._watchdog = subprocess.Popen(
                python_command("drp.embedded.servers.watchdog", json.dumps(orders)),
                stdin=lock.descriptor,
                stdout=log,
                stderr=log,
                cwd="/",
                env=python_environment(os.environ),
                start_new_session=True,
            )
            self._file("keeper").write_text(str(self._watchdog.pid))

    def _make_folder(self) -> Path:
        """An empty private folder, with the same name at each restart so that clients find the socket again."""
        places = [place for place in (Path("/tmp"), Path("/var/tmp")) if os.access(place, os.W_OK)]
        # Root's Postgres may have to run from a copy in this folder.
        places.sort(key=lambda place: os.statvfs(place).f_flag & getattr(os, "ST_NOEXEC", 0))
        place = places[0] if places else Path(tempfile.gettempdir())
        folder = place / f"drp-{self.name}-{hashlib.sha256(bytes(self.home.path)).hexdigest()[:16]}"
        with suppress(OSError):
            if folder.lstat().st_uid == os.geteuid():
                shutil.rmtree(folder)
        try:
            folder.mkdir(mode=0o700)
        except FileExistsError:
            return Path(tempfile.mkdtemp(prefix=f"drp-{self.name}-", dir=place))
        return folder

    def _stop(self) -> None:
        if self._kept():
            with suppress(ProcessLookupError, ValueError):
                os.kill(int(self._file("keeper").read_text()), signal.SIGTERM)
            self._wait_for_watchdog()
        # A watchdog that was signalled as it started, or killed, has not cleared up.
        if hasattr(self, "folder") and self.folder.exists() and self.folder.lstat().st_uid == os.geteuid():
            wait_until(lambda: not is_held(self._file("alive")), STOP_SECONDS)
            shutil.rmtree(self.folder, ignore_errors=True)

    def _wait_for_watchdog(self) -> None:
        if wait_until(lambda: not self._kept(), STOP_SECONDS + 5) and self._watchdog:
            self._watchdog.wait()

    def _kept(self) -> bool:
        if self._watchdog:
            self._watchdog.poll()
        return is_held(self._file("keeper"))

    def _file(self, suffix: str) -> Path:
        return self.home.run_file(f"{self.name}.{suffix}")

    @contextmanager
    def _gate(self) -> Iterator[None]:
        with Lock(self._file("gate")) as gate:
            gate.acquire()
            yield
