"""The Compose file's Postgres and Redis: its commands, logins and health checks, on conda-forge's builds."""

import os
import pwd
import signal
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from drp.drill.smtp import free_port
from drp.embedded.child import Child, log_ending
from drp.embedded.locks import wait_until
from tests.support.installed import downloaded_path


def succeeds(command, environment):
    return subprocess.run(command, env=environment, capture_output=True).returncode == 0


@contextmanager
def postgres_service(service):
    """Gives its address. The user and the database are made as the image makes them."""
    port, given = str(free_port()), service["environment"]
    with _container(service, PGPORT=port, PGDATA="data") as options:
        login = [f"--username={given['POSTGRES_USER']}"]
        Path(options["cwd"], "password").write_text(given["POSTGRES_PASSWORD"])
        made = ["initdb", *login, "--pwfile=password", "--auth=scram-sha-256", "--encoding=UTF8", "--no-sync"]
        subprocess.run(made, check=True, **options)
        command = [*service["command"], "-h", "127.0.0.1", "-k", ""]
        with _running(command, service["healthcheck"]["test"][1:], options):
            environment = options["env"] | {"PGPASSWORD": given["POSTGRES_PASSWORD"]}
            assert succeeds(["createdb", "--host=127.0.0.1", *login, given["POSTGRES_DB"]], environment)
            yield f"127.0.0.1:{port}"


@contextmanager
def redis_service(service):
    port, (program, *arguments) = str(free_port()), service["healthcheck"]["test"][1:]
    check = [program, "-p", port, *arguments]
    with (
        _container(service) as options,
        _running([*service["command"], "--bind", "127.0.0.1", "--port", port], check, options),
    ):
        assert not succeeds(check, options["env"] | {"REDISCLI_AUTH": "wrong"})
        yield f"127.0.0.1:{port}"


@contextmanager
def _container(service, **variables):
    """Options for `Popen` that give the service its variables, a folder, and a user who is not root."""
    environment = {"PATH": f"{downloaded_path()}{os.pathsep}{os.defpath}", **service["environment"], **variables}
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        options = {"env": environment, "cwd": folder}
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            os.chown(folder, nobody.pw_uid, nobody.pw_gid)
            options |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
        yield options


@contextmanager
def _running(command, check, options):
    log = Path(options["cwd"], "log")
    server = Child(command, log, **options)
    try:
        assert wait_until(lambda: succeeds(check, options["env"]), 60, pause=0.1), log_ending(log)
        yield
    finally:
        server.process.send_signal(signal.SIGINT)
        server.finish(60)
