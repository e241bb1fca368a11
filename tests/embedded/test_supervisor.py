import os
import sys

import psutil
import pytest

from drp.common.refusals import Refusal
from drp.embedded import child, parts, supervisor
from drp.embedded.home import Home
from drp.embedded.locks import wait_until
from drp.embedded.parts import Process
from drp.embedded.supervisor import Supervisor
from tests.support.processes import is_alive

pytestmark = pytest.mark.installation

STUBBORN_PARENT = """
import os, signal, time
signal.signal(signal.SIGTERM, signal.SIG_IGN)
if os.fork():
    print("ready")
time.sleep(600)
"""


@pytest.fixture
def program(tmp_path):
    return lambda code: Process("part", [sys.executable, "-c", code], Home(tmp_path), os.environ, "ready")


def family(part):
    return [psutil.Process(part.pid), *psutil.Process(part.pid).children()]


def test_a_part_that_ignores_sigterm_is_killed_with_its_children(program, monkeypatch):
    monkeypatch.setattr(supervisor, "STOP_SECONDS", 0.1)
    part = program(STUBBORN_PARENT)
    with Supervisor([part]) as running:
        running.start()
        processes = family(part)
    assert len(processes) == 2
    assert wait_until(lambda: not any(map(is_alive, processes)), 30)


def test_a_dead_part_stays_down_until_revived_and_leaves_no_children(program):
    part, reports = program(STUBBORN_PARENT), []
    with Supervisor([part]) as running:
        running.start()
        parent, left_behind = family(part)
        parent.kill()
        assert wait_until(lambda: not part.running, 30)
        running.revive(reports.append)
        assert part.running
        assert wait_until(lambda: not is_alive(left_behind), 30)
        part.kill()
    assert len(reports) == 1


def test_a_part_that_keeps_dying_is_tried_less_and_less_often(program, monkeypatch):
    part, tries = program("pass"), []
    running = Supervisor([part])
    for second in range(100):
        monkeypatch.setattr(supervisor, "monotonic", lambda second=second: second)
        running.revive(lambda message, second=second: tries.append(second))
        part.kill()
    assert tries == [0, 1, 3, 7, 15, 31, 61, 91]


def test_a_part_that_fails_to_start_is_reported_with_its_log(program):
    with pytest.raises(Refusal, match=r"(?s)part process did not start.*no such queue"):
        program("raise SystemExit('no such queue')").start()


def test_a_part_that_never_becomes_ready_is_reported(program, monkeypatch):
    monkeypatch.setattr(parts, "START_SECONDS", 0.2)
    with (
        pytest.raises(Refusal, match="did not start"),
        Supervisor([program("import time; time.sleep(600)")]) as running,
    ):
        running.start()


def test_a_long_log_is_moved_aside_while_its_writer_carries_on(tmp_path, monkeypatch):
    monkeypatch.setattr(child, "LOG_LIMIT_BYTES", 5)
    log = tmp_path / "web.log"
    with log.open("ab", buffering=0) as writer:
        writer.write(b"earlier\n")
        child.trim_log(log)
        writer.write(b"later\n")
    assert ((tmp_path / "web.log.1").read_text(), log.read_text()) == ("earlier\n", "later\n")
