"""The small process that runs one of drp's own servers while anything uses it. See `server.py` for the locks."""

import json
import os
import shutil
import signal
import sys
import time
from pathlib import Path
from typing import Any

from drp.embedded.child import Child
from drp.embedded.locks import Lock

STOP_SECONDS = 60


def keep(files: str, folder: Path, log: Path, command: list[str], options: dict[str, Any]) -> None:
    """Run the server until it exits, SIGTERM arrives, or its last user has died without stopping it."""
    signals: list[int] = []
    signal.signal(signal.SIGTERM, lambda number, frame: signals.append(number))
    gate, users, alive = (Lock(Path(f"{files}.{name}")) for name in ("gate", "users", "alive"))
    alive.acquire()
    # systemd's cleaner of temporary folders leaves a locked one alone.
    Lock(folder).acquire(shared=True)
    # To both servers, SIGINT means: drop the clients and shut down cleanly.
    server = Child(command, log, orphan_signal=signal.SIGINT, pass_fds=[alive.descriptor], **options)
    Path(f"{files}.pid").write_text(str(server.process.pid))
    while server.running and not signals:
        if gate.try_acquire():
            if users.try_acquire():
                break
            gate.release()
        time.sleep(0.1)
    server.process.send_signal(signal.SIGINT)
    server.finish(STOP_SECONDS)
    shutil.rmtree(folder, ignore_errors=True)
    # Whoever is waiting at the gate must find this watchdog gone.
    os.close(sys.stdin.fileno())


if __name__ == "__main__":
    orders = json.loads(sys.argv[1])
    keep(orders["files"], Path(orders["folder"]), Path(orders["log"]), orders["command"], orders["options"])
