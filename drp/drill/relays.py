"""A loopback relay in front of Postgres or Redis, whose connections can go silent without closing.

It is the harder kind of silence: this machine still answers keepalives, so neither end's kernel notices anything.
"""

import socket
import threading
import time
from contextlib import suppress
from typing import Self
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

_LOOPBACK = "127.0.0.1"


class Relay:
    """`url` is the server's own, with the relay's address in place of the server's."""

    def __init__(self, url: str) -> None:
        self._listener = socket.create_server((_LOOPBACK, 0), backlog=128)
        self._sockets: set[socket.socket] = set()
        self._silent_until = 0.0
        parts = urlsplit(url)
        user, at, host = parts.netloc.rpartition("@")
        relayed = parts._replace(netloc=f"{user}{at}{_LOOPBACK}:{self._listener.getsockname()[1]}")
        self._server: str | tuple[str, int]
        if parts.scheme == "unix":
            query = dict(parse_qsl(parts.query))
            self._server = parts.path
            relayed = relayed._replace(scheme="redis", path=f"/{query.pop('db', 0)}", query=urlencode(query))
        elif (folder := unquote(host.partition(":")[0])).startswith("/"):
            self._server = f"{folder}/.s.PGSQL.{parts.port or 5432}"
        else:
            self._server = parts.hostname or _LOOPBACK, parts.port or (6379 if "redis" in parts.scheme else 5432)
        self.url = relayed.geturl()

    def __enter__(self) -> Self:
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._close(self._listener, *self._sockets.copy())

    def silence(self, seconds: float = 0) -> None:
        """The connections that are open, and those made in the next seconds, never carry another byte."""
        self._silent_until = max(self._silent_until, time.monotonic() + seconds)

    def _accept(self) -> None:
        with suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                self._sockets.add(near)
                if (opened_at := time.monotonic()) > self._silent_until:
                    threading.Thread(target=self._join, args=[near, opened_at], daemon=True).start()

    def _join(self, near: socket.socket, opened_at: float) -> None:
        near.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        self._sockets.add(far := socket.socket(socket.AF_UNIX if isinstance(self._server, str) else socket.AF_INET))
        try:
            far.connect(self._server)
        except OSError:
            self._close(near, far)
            return
        threading.Thread(target=self._carry, args=[far, near, opened_at], daemon=True).start()
        self._carry(near, far, opened_at)

    def _carry(self, source: socket.socket, sink: socket.socket, opened_at: float) -> None:
        with suppress(OSError):
            while (data := source.recv(65_536)) and opened_at > self._silent_until:
                sink.sendall(data)
        if opened_at > self._silent_until:
            self._close(source, sink)

    def _close(self, *sockets: socket.socket) -> None:
        for each in sockets:
            self._sockets.discard(each)
            with suppress(OSError), each:
                each.shutdown(socket.SHUT_RDWR)
