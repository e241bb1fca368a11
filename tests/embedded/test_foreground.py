"""A whole stack in the terminal: what `drp serve` and `drp demo` share."""

import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
import requests

from drp.embedded.child import python_command
from drp.embedded.locks import wait_until
from tests.support.processes import bare_environment, is_alive

pytestmark = pytest.mark.installation

MANAGE = Path(__file__).resolve().parents[2] / "manage.py"


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    return bare_environment(tmp_path_factory.mktemp("home"))


@pytest.fixture
def start_stack(launch, environment):
    return lambda **variables: launch(python_command("drp", "serve", "--port=0"), environment | variables)


def sign_in_page(stack):
    address = re.search(r"http://127.0.0.1:\d+", stack.stdout)[0]
    with requests.Session() as session:
        session.trust_env = False
        return session.get(f"{address}/accounts/login/", timeout=60)


def part(stack, word):
    return next(child for child in stack.process.children() if is_alive(child) and word in child.cmdline())


def test_a_signal_during_the_first_start_stops_everything(start_stack):
    stack = start_stack().wait_for("up to date")
    started = stack.descendants()
    stack.process.terminate()
    assert stack.finish() == 0
    assert "Traceback" not in stack.stderr
    assert not any(map(is_alive, started))


def test_a_stack_answers_at_once_heals_itself_and_stops_on_ctrl_c(start_stack, environment):
    stack = start_stack().wait_for("Ctrl-C")
    assert sign_in_page(stack).status_code == 200
    assert re.search(r"http://127.0.0.1:\d+/setup/\S+", stack.stdout)
    listening = set()
    for one in stack.descendants():
        # Postgres starts and ends a process for each connection.
        with suppress(psutil.NoSuchProcess):
            listening |= {link.laddr.ip for link in one.net_connections() if link.status == "LISTEN"}
    assert listening == {"127.0.0.1"}

    second = start_stack()
    assert second.finish() == 1
    assert f"already running on {environment['DRP_HOME']} (pid {stack.process.pid})" in second.stderr

    beside = subprocess.run([sys.executable, MANAGE, "migrate", "--check"], env=environment, capture_output=True)
    assert beside.returncode == 0, beside.stderr

    postgres = psutil.Process(int(Path(environment["DRP_HOME"], "run/postgres.pid").read_text()))
    for name, victim in {"postgres": postgres, "beat": part(stack, "beat"), "web": part(stack, "gunicorn")}.items():
        victim.kill()
        stack.wait_for(f"The {name} process stopped")
    assert sign_in_page(stack).status_code == 200
    assert is_alive(part(stack, "beat"))

    started = stack.descendants()
    os.killpg(stack.process.pid, signal.SIGINT)
    assert stack.finish() == 0
    assert wait_until(lambda: not any(map(is_alive, started)), 5)


def test_a_stack_on_outside_servers_starts_none_and_leaves_no_orphan_when_killed(
    start_stack, process_environment, django_user_model, tmp_path
):
    django_user_model.objects.create(username="first")
    outside = {name: process_environment[name] for name in ("DATABASE_URL", "REDIS_URL")}
    stack = start_stack(DRP_HOME=str(tmp_path / "home"), **outside).wait_for("Ctrl-C")
    assert sign_in_page(stack).status_code == 200
    assert "/setup/" not in stack.stdout
    assert "up to date" not in stack.stderr
    assert {log.stem for log in (tmp_path / "home/logs").iterdir()} == {"web", "notices", "batch", "beat"}
    started = stack.descendants()
    stack.process.kill()
    assert wait_until(lambda: not any(map(is_alive, started)), 60)


@pytest.mark.parametrize("command", ["serve", "demo"])
def test_a_busy_port_is_refused_before_anything_starts(command, launch, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        refused = launch(python_command("drp", command, f"--port={port}"), bare_environment(tmp_path / "home"))
        assert refused.finish() == 1
    assert f"port {port}: address already in use. Choose another with --port" in refused.stderr
    assert not (tmp_path / "home/postgres").exists()
