"""drp's own Redis, or Valkey."""

import socket
from typing import Any
from urllib.parse import parse_qs, urlsplit

from drp.embedded.servers.builds import Build, redis_build
from drp.embedded.servers.server import Server


class Redis(Server):
    """Listens only on a private socket, and saves nothing: whatever is due is known to Postgres."""

    name = "redis"

    @property
    def url(self) -> str:
        return f"unix://{self.folder / 'socket'}"

    def answers(self) -> bool:
        with socket.socket(socket.AF_UNIX) as client:
            client.settimeout(10)
            try:
                client.connect(str(self.folder / "socket"))
                client.sendall(b"PING\r\n")
                return client.recv(16).startswith(b"+PONG")
            except OSError:
                return False

    def build(self) -> Build:
        return redis_build(self.home, self.server_path)

    def prepare(self, build: Build) -> tuple[list[str], dict[str, Any]]:
        options = ["--port", "0", "--unixsocket", str(self.folder / "socket"), "--unixsocketperm", "700"]
        options += ["--save", "", "--appendonly", "no"]
        return [str(build.program), *options], {"cwd": str(self.folder), "env": {"LC_ALL": "C"}}


def redis_environment(url: str) -> dict[str, str]:
    """The variables that point drp at this Redis. Celery has its own way to write a socket's URL."""
    parts = urlsplit(url)
    # Celery refuses these in a URL, so the settings hand them over.
    query = [pair for pair in parts.query.split("&") if not pair.startswith(("socket_", "health_check_interval="))]
    broker = parts._replace(query="&".join(query)).geturl()
    if parts.scheme == "unix":
        broker = f"redis+socket://{parts.netloc}{parts.path}?virtual_host={parse_qs(parts.query).get('db', ['0'])[0]}"
    return {"REDIS_URL": url, "CELERY_BROKER_URL": broker}
