"""Work that may wait on a carrier runs in a thread, so that the worker's clock jobs never wait with it."""

import logging
import threading
from collections.abc import Callable

from django.db import connections

logger = logging.getLogger(__name__)
_threads: dict[str, threading.Thread] = {}
_starting = threading.Lock()


def keep_running(name: str, work: Callable[[], object]) -> None:
    """Start the work, unless this process is still doing the work of that name."""

    def run() -> None:
        try:
            work()
        except Exception:
            logger.exception("%s failed, and will be tried again", name)
        finally:
            connections.close_all()

    with _starting:
        if name not in _threads or not _threads[name].is_alive():
            _threads[name] = threading.Thread(target=run, name=name, daemon=True)
            _threads[name].start()


def wait_for_all(seconds: float) -> None:
    for thread in list(_threads.values()):
        thread.join(seconds)
