"""A client that openapi-python-client generates from the schema, and a server for it to call."""

import json
import subprocess
import sys
import threading
from contextlib import contextmanager
from importlib import import_module
from inspect import signature
from io import BytesIO
from typing import get_args, get_type_hints
from wsgiref.simple_server import WSGIRequestHandler, make_server

from django.db import connections
from pydantic import TypeAdapter

from drp.api.reference import schema_text

PACKAGE = "drp_client"


def generate(folder):
    """Any warning fails it. The hooks that are left out only format the code."""
    (folder / "openapi.json").write_bytes(schema_text(as_json=True))
    (folder / "config.json").write_text(json.dumps({"post_hooks": []}))
    options = ["--path=openapi.json", "--config=config.json", "--meta=none", f"--output-path={PACKAGE}"]
    command = [sys.executable, "-m", "openapi_python_client", "generate", "--fail-on-warning", *options]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


class _Quiet(WSGIRequestHandler):
    def log_message(self, *arguments):
        pass


@contextmanager
def serving(application):
    """Its address. It works on the test's own connection, so that the test can undo each request."""
    shared = connections["default"]

    def serve():
        connections["default"] = shared
        server.serve_forever(0.02)

    shared.inc_thread_sharing()
    with make_server("127.0.0.1", 0, application, handler_class=_Quiet) as server:
        threading.Thread(target=serve, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
            shared.dec_thread_sharing()


class Refused(Exception):
    def __init__(self, name, party, problem):
        super().__init__(f"{name} as {party}: {problem.code}: {problem.detail}")
        self.status = problem.status


class GeneratedClient:
    """Turns plain values into the client's own types, and keeps the names of the operations that succeeded."""

    def __init__(self, folder, url):
        self._modules = {path.stem: path.parent.name for path in (folder / PACKAGE).glob("api/*/[!_]*.py")}
        self._types = import_module(f"{PACKAGE}.types")
        self._client = import_module(PACKAGE).AuthenticatedClient(
            url, "", raise_on_unexpected_status=True, httpx_args={"trust_env": False}
        )
        self.names, self.succeeded = set(self._modules), set()

    def close(self):
        self._client.get_httpx_client().close()

    def call(self, place, name, body=None, **given):
        """The answer as plain values, or a download's bytes. A `file` in the body is its text or its bytes."""
        function = import_module(f"{PACKAGE}.api.{self._modules[name]}.{name}").sync_detailed
        hints, parameters = get_type_hints(function), signature(function).parameters
        in_path = [key for key, each in parameters.items() if each.kind == each.POSITIONAL_OR_KEYWORD]
        given = {key: place.arguments[key] for key in in_path if key not in given} | given
        arguments = {key: self._typed(hints[key], value) for key, value in given.items()}
        if body is not None:
            arguments["body"] = self._body(hints["body"], body)
        self._client.get_httpx_client().headers["Authorization"] = f"Bearer {place.secret}"
        response = function(client=self._client, **arguments)
        if response.status_code >= 400:
            raise Refused(name, place.party, response.parsed)
        answer = self._plain(response)
        self.succeeded.add(name)
        return answer

    def _typed(self, hint, value):
        kind = next((each for each in get_args(hint) if each is not self._types.Unset), hint)
        return TypeAdapter(kind).validate_python(value)

    def _body(self, hint, body):
        if "file" in body:
            data = body["file"].encode() if isinstance(body["file"], str) else body["file"]
            made = hint.from_dict(body | {"file": data})
            made.file = self._types.File(BytesIO(data), "sheet.csv", "text/csv")
            return made
        # An order is one of many classes, each of which takes only its own action.
        *others, last = get_args(hint) or [hint]
        for kind in others:
            try:
                if (made := kind.from_dict(body)).to_dict() == body:
                    return made
            except (KeyError, TypeError, ValueError):
                continue
        return last.from_dict(body)

    def _plain(self, response):
        if response.status_code == 204:
            return None
        if isinstance(response.parsed, self._types.File):
            assert response.parsed.payload.read() == response.content != b""
            return response.content
        assert response.parsed.to_dict() == json.loads(response.content)
        return response.parsed.to_dict()
