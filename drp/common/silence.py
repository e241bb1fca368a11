"""Giving up on a Postgres connection that has gone silent, and never on a statement that is only slow.

Keepalives find a peer that has gone. A proxy or a pooler answers them itself, though, and libpq then waits for ever,
while the session on the server keeps its locks. So a long wait is checked over a second connection.
"""

import logging
import os
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from math import inf
from time import monotonic, sleep
from typing import Any

import psycopg2
from psycopg2 import extensions

logger = logging.getLogger(__name__)
SILENT_SECONDS = 5
# A COPY also waits for its file.
COPY_SECONDS = 60
# While a statement is on its way, its session is idle.
_LEAST_BYTES_A_SECOND = 200_000
_KEEPALIVES = {"tcp_keepalives_idle": "10", "tcp_keepalives_interval": "5", "tcp_user_timeout": "30000"}
_SESSION = "FROM pg_stat_activity WHERE pid = %s AND backend_start <= %s AND pg_postmaster_start_time() = %s"
_IS_AT_WORK = f"""
    SELECT NOT coalesce(CASE WHEN state LIKE 'idle%%' THEN extract(epoch FROM now() - state_change) > %s
        ELSE wait_event_type = 'Client' AND extract(epoch FROM now() - query_start) > %s END, false) {_SESSION}
"""


@dataclass(eq=False)
class _Wait:
    connection: "WatchedConnection"
    cursor: Any
    patience: float
    checked_at: float
    ends_at: float


_waits: set[_Wait] = set()
_limit: ContextVar[float] = ContextVar("limit", default=inf)
_watching = threading.Lock()
_longest_pause: int | None = None


def expect_quick_work(seconds: int) -> None:
    """Have Postgres end any later session of this process that pauses so long, in case the process dies unheard."""
    global _longest_pause
    _longest_pause = seconds


@contextmanager
def at_most(seconds: float) -> Iterator[None]:
    """Each statement fails after so long, even if Postgres cannot be asked why. Only for reading."""
    token = _limit.set(seconds)
    try:
        yield
    finally:
        _limit.reset(token)


def _watched(method: Callable[..., Any], patience: float = SILENT_SECONDS) -> Any:
    @wraps(method)
    def call(self: Any, *arguments: Any, **named: Any) -> Any:
        now = monotonic()
        _waits.add(wait := _Wait(getattr(self, "connection", self), self, patience, now, now + _limit.get()))
        try:
            return method(self, *arguments, **named)
        finally:
            _waits.discard(wait)

    return call


class WatchedCursor(extensions.cursor):
    """Only waits are watched. While this process builds a statement or unpacks rows, the session is rightly idle."""

    _send = _watched(extensions.cursor.execute)
    _fetch_from_server = _watched(extensions.cursor.fetchmany)
    executemany = _watched(extensions.cursor.executemany)
    close = _watched(extensions.cursor.close)
    copy_expert = _watched(extensions.cursor.copy_expert, COPY_SECONDS)

    def execute(self, query: Any, vars: Any = None) -> None:
        self._send(self.mogrify(query, vars))

    def fetchmany(self, *arguments: Any, **named: Any) -> Any:
        return (self._fetch_from_server if self.name else super().fetchmany)(*arguments, **named)


class WatchedConnection(extensions.connection):
    commit = _watched(extensions.connection.commit)
    rollback = _watched(extensions.connection.rollback)

    def __init__(self, dsn: str, *arguments: Any) -> None:
        super().__init__(dsn, *arguments)
        self.whole_dsn = dsn
        if _watching.acquire(blocking=False):
            threading.Thread(target=_watch, name="Watching Postgres", daemon=True).start()
        pauses = ("idle_session_timeout", "idle_in_transaction_session_timeout") if _longest_pause else ()
        wanted = _KEEPALIVES | dict.fromkeys(pauses, f"{_longest_pause}s")
        given = extensions.parse_dsn(dsn).get("options", os.environ.get("PGOPTIONS", ""))
        # A pooler would refuse these as options, and gives a pid of its own when it is connected to.
        settings = "".join(f"SET {name} = '{value}';" for name, value in wanted.items() if name not in given)
        self.autocommit = True
        with at_most(2 * SILENT_SECONDS), self.cursor(cursor_factory=WatchedCursor) as cursor:
            self.session: tuple[Any, ...] = ()
            cursor.execute(f"{settings} SELECT pg_backend_pid(), now()::text, pg_postmaster_start_time()::text")
            self.session = cursor.fetchall()[0]
        self.autocommit = False


def _watch() -> None:
    while True:
        sleep(1)
        for wait in _waits.copy():
            size = len(getattr(wait.cursor, "query", None) or b"")
            if monotonic() > wait.ends_at:
                _cut(wait)
            elif wait.ends_at == inf and monotonic() > wait.checked_at + wait.patience + size / _LEAST_BYTES_A_SECOND:
                wait.checked_at = inf
                threading.Thread(target=_check, args=[wait], daemon=True).start()


def _check(wait: _Wait) -> None:
    """If Postgres cannot be asked, the wait goes on: only Postgres can free the session's locks."""
    session, pause = wait.connection.session, 1
    with (
        suppress(psycopg2.Error),
        at_most(SILENT_SECONDS),
        closing(WatchedConnection(wait.connection.whole_dsn)) as second,
    ):
        second.autocommit = True
        cursor = second.cursor(cursor_factory=WatchedCursor)
        cursor.execute(_IS_AT_WORK, [wait.patience - 1, _longest_pause, *session])
        if cursor.fetchone() != (True,) and wait in _waits:
            cursor.execute(f"SELECT pg_terminate_backend(pid) {_SESSION}", session)
            _cut(wait)
        pause = SILENT_SECONDS
    wait.checked_at = monotonic() + pause - wait.patience


def _cut(wait: _Wait) -> None:
    """The waiting thread then gets the error of a connection that has closed."""
    with suppress(psycopg2.Error, OSError), socket.socket(fileno=os.dup(wait.connection.fileno())) as line:
        # Checked last, since a closed connection's number may be another's by now.
        if wait in _waits:
            logger.warning("A connection to Postgres has gone silent, and is dropped")
            line.shutdown(socket.SHUT_RDWR)


def _forget() -> None:
    global _watching
    _watching = threading.Lock()
    _waits.clear()


os.register_at_fork(after_in_child=_forget)
# For libpq, which ignores those about TCP on a socket file.
OPTIONS: dict[str, Any] = {
    "connect_timeout": os.environ.get("PGCONNECT_TIMEOUT") or 10,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 4,
    "tcp_user_timeout": 30_000,
    "connection_factory": WatchedConnection,
    "cursor_factory": WatchedCursor,
}
