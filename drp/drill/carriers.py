"""The drill's carriers on loopback: a real SMTP server, and stand-ins for Twilio and for a webhook's server."""

import asyncio
import json
import secrets
import socket
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import parse_qsl

from aiosmtpd.controller import Controller

LOOPBACK = "127.0.0.1"


class Carriers:
    """Notes when each address was handed a message. A fault is made by `hold_after` or by replacing `twilio_status`."""

    smtp_url = http_url = ""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.reset()

    def reset(self) -> None:
        self.arrivals: dict[str, list[float]] = defaultdict(list)
        self.twilio_status: Callable[[], int] = lambda: 201
        self.twilio_hangs_until = 0.0
        # Past this many arrivals, messages are taken and their senders are kept waiting.
        self.hold_after: int | None = None

    @property
    def is_holding(self) -> bool:
        return self.hold_after is not None and len(self.arrivals) > self.hold_after

    def take(self, address: str) -> None:
        with self._lock:
            self.arrivals[address].append(time.time())

    def taken(self) -> dict[str, list[float]]:
        with self._lock:
            return {address: list(times) for address, times in self.arrivals.items()}

    async def handle_DATA(self, server: Any, session: Any, envelope: Any) -> str:
        for address in envelope.rcpt_tos:
            self.take(address)
        while self.is_holding:
            await asyncio.sleep(0.05)
        return "250 OK"

    def answer(self, path: str, body: bytes) -> tuple[int, dict[str, Any]]:
        is_twilio = path.startswith("/2010-04-01/")
        status = self.twilio_status() if is_twilio else 200
        if status >= 400:
            return status, {"code": 20000 + status, "message": "The drill refuses it.", "status": status}
        self.take(dict(parse_qsl(body.decode()))["To"] if is_twilio else self.http_url + path)
        while self.is_holding or (is_twilio and time.time() < self.twilio_hangs_until):
            time.sleep(0.05)
        return status, {"sid": ("CA" if "Calls" in path else "SM") + secrets.token_hex(16), "status": "queued"}


class _Server(ThreadingHTTPServer):
    request_queue_size = 256
    carriers: Carriers


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    server: _Server

    def handle(self) -> None:
        # A sender that was killed, or that gave up, has hung up.
        with suppress(OSError):
            super().handle()

    def do_POST(self) -> None:
        length = int(self.headers["Content-Length"])
        if len(request := self.rfile.read(length)) < length:
            return
        status, document = self.server.carriers.answer(self.path, request)
        body = json.dumps(document).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments: Any) -> None:
        pass


@contextmanager
def running_carriers() -> Iterator[Carriers]:
    carriers = Carriers()
    with socket.create_server((LOOPBACK, 0)) as probe:
        port = probe.getsockname()[1]
    mail = Controller(carriers, hostname=LOOPBACK, port=port, server_hostname="drill", ready_timeout=30)
    mail.start()
    web = _Server((LOOPBACK, 0), _Handler)
    web.carriers = carriers
    threading.Thread(target=web.serve_forever, daemon=True).start()
    carriers.smtp_url, carriers.http_url = f"smtp://{LOOPBACK}:{port}", f"http://{LOOPBACK}:{web.server_port}"
    try:
        yield carriers
    finally:
        carriers.reset()
        web.shutdown()
        web.server_close()
        mail.stop()
