import math
import os
import subprocess

from drp.drill.results import tally
from drp.embedded.child import python_command, python_environment


def result(arrivals, unknown=None, has_fault=True):
    return tally("Round", 100, dict.fromkeys(arrivals, 0) | (unknown or {}), arrivals, has_fault=has_fault)


def test_a_lost_message_fails_the_drill():
    lost = result({"a": [101], "b": []})
    assert (lost.failures, lost.within(0.5), lost.within(1)) == (["1 lost"], 1, math.inf)


def test_a_repeat_is_allowed_only_for_each_unknown_outcome():
    assert result({"a": [101, 120]}, {"a": 1}).failures == []
    assert result({"a": [101, 120, 130], "b": [101]}, {"a": 1, "b": 1}).unexplained == 1


def test_with_no_fault_99_in_100_must_go_within_ten_seconds():
    prompt = {str(number): [110] for number in range(98)}
    assert not result(prompt | {"a": [110], "b": [111]}, has_fault=False).failures
    assert result(prompt | {"a": [111], "b": [111]}, has_fault=False).failures
    assert not result(prompt | {"a": [111], "b": [111]}).failures


def test_a_small_drill_passes_and_leaves_the_installation_alone(tmp_path):
    own = {
        "DRP_HOME": str(tmp_path / "home"),
        "DRP_ENV": "production",
        "DATABASE_URL": f"postgresql:///x?host={tmp_path}",
    }
    command = python_command("drp", "drill", "--messages=20", "--only=two-beats")
    done = subprocess.run(
        command, env=python_environment(os.environ | own), capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stderr
    assert ["Two", "beats", "0", "0"] in [line.split()[:4] for line in done.stdout.splitlines()]
    assert list(tmp_path.iterdir()) == []
