"""The stack's web server."""

import socket
from collections.abc import Mapping
from http.client import HTTPConnection, HTTPException

from drp.common.refusals import Refusal
from drp.embedded.child import log_ending, python_command
from drp.embedded.home import Home
from drp.embedded.parts import PROCESSES, Process

LOOPBACK = "127.0.0.1"


class Web(Process):
    """gunicorn, on a socket that its supervisor holds: requests wait through a restart instead of failing."""

    def __init__(self, home: Home, environment: Mapping[str, str], listener: socket.socket) -> None:
        super().__init__("web", web_command(f"fd://{listener.fileno()}"), home, environment)
        self._options["pass_fds"] = [listener.fileno()]
        self._listener = listener
        self._port: int = listener.getsockname()[1]

    def launch(self) -> None:
        try:
            self._listener.listen()
        except OSError as error:
            raise _port_refusal(self._port, error) from error
        super().launch()

    def answers(self) -> bool:
        status = sign_in_status(LOOPBACK, self._port)
        if status and status >= 500:
            raise Refusal("process-failed", f"The sign-in page answers with error {status}. {log_ending(self.log)}")
        return status is not None


def web_command(bind: str, processes: int = PROCESSES) -> list[str]:
    options = [f"--bind={bind}", "--worker-class=gthread", f"--workers={processes}", "--threads=8"]
    options += ["--preload", "--timeout=300", "--graceful-timeout=3", "--no-control-socket"]
    return python_command("gunicorn", *options, "drp.wsgi")


def sign_in_status(host: str, port: int) -> int | None:
    """The status of the sign-in page, asked for as a proxy would. None if nothing answers."""
    connection = HTTPConnection(host, port, timeout=5)
    try:
        connection.request("GET", "/accounts/login/", headers={"Host": "localhost", "X-Forwarded-Proto": "https"})
        return connection.getresponse().status
    except (OSError, HTTPException):
        return None
    finally:
        connection.close()


def reserve_port(port: int) -> socket.socket:
    """Bind a loopback port, or any free one for 0. It accepts no connection until the web server is launched."""
    listener = socket.socket()
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((LOOPBACK, port))
    except OSError as error:
        listener.close()
        raise _port_refusal(port, error) from error
    return listener


def _port_refusal(port: int, error: OSError) -> Refusal:
    cause = str(error.strerror).lower()
    return Refusal("port-busy", f"Cannot listen on port {port}: {cause}. Choose another with --port.")
