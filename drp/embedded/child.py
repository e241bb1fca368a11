"""A child process that cannot outlive its parent."""

import os
import signal
import subprocess
import sys
import sysconfig
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

LOG_LIMIT_BYTES = 20_000_000


class Child:
    """Runs a command in a process group of its own, out of reach of the terminal's Ctrl-C.

    The group's leader is a shell that waits on a pipe from this process. However this process ends, SIGKILL
    included, the pipe closes and the shell sends `orphan_signal` to the whole group.
    """

    def __init__(
        self, command: Sequence[str], log: Path, *, orphan_signal: signal.Signals = signal.SIGKILL, **options: Any
    ) -> None:
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", f"trap '' HUP INT TERM; read -r _; kill -s {orphan_signal.name.removeprefix('SIG')} 0"],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )
        try:
            with log.open("ab") as output:
                self.process = subprocess.Popen(
                    command,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                    process_group=self._guard.pid,
                    **options,
                )
        except BaseException:
            self._guard.communicate()
            raise

    @property
    def running(self) -> bool:
        return self.process.poll() is None

    def finish(self, seconds: float = 0) -> int:
        """Give the process this long to exit, then kill it and whatever it started. Returns its exit status."""
        try:
            self.process.wait(max(seconds, 0))
        except subprocess.TimeoutExpired:
            self.process.kill()
        finally:
            if self._guard.returncode is None:
                self._guard.communicate()
        return self.process.wait()


def python_command(module: str, *arguments: str) -> list[str]:
    return [sys.executable, "-P", "-m", module, *arguments]


def python_environment(environment: Mapping[str, str]) -> dict[str, str]:
    """This environment, with what another Python process needs to import this copy of drp."""
    root = Path(__file__).resolve().parents[2]
    paths = [path for path in environment.get("PYTHONPATH", "").split(os.pathsep) if path]
    if root != Path(sysconfig.get_path("purelib")).resolve() and str(root) not in paths:
        paths.insert(0, str(root))
    return {**environment, "PYTHONPATH": os.pathsep.join(paths), "PYTHONUNBUFFERED": "1"}


def trim_log(log: Path) -> None:
    """Move a long log's lines to NAME.log.1. Its writers append, so they carry on at the new end."""
    if log.exists() and log.stat().st_size > LOG_LIMIT_BYTES:
        log.with_suffix(".log.1").write_bytes(log.read_bytes())
        os.truncate(log, 0)


def log_ending(log: Path, lines: int = 12) -> str:
    """The last lines of a log, to close a message about a process that failed."""
    ending = log.read_bytes()[-8000:].decode(errors="replace").splitlines()[-lines:]
    return "\n".join([f"The end of {log}:", *(f"  {line}" for line in ending)])
