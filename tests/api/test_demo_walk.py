"""The documented walk and the example scheduler, as they are written, against the demo."""

import json
import re
import subprocess
import sys
from pathlib import Path

from drp.books.models import CustomerStatement
from drp.seasons.demo import all_scenarios
from registration.models import Membership

ROOT = Path(__file__).parents[2]


def test_the_curl_walk_curtails_and_the_scheduler_confirms_the_trades(live_server, process_environment, tmp_path):
    next(each for each in all_scenarios() if "california" in each.name).build(lambda progress: None)
    assert CustomerStatement.visible_to(Membership.unscoped.get(user__username="customer1").actor("web")).exists()
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/api-walk.md").read_text(), re.S)
    script = "echo\n".join(blocks).replace("http://127.0.0.1:8000", live_server.url)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "run").write_text(f'#!/bin/sh\nexec {sys.executable} -m drp "$@"\n')
    (tmp_path / "run").chmod(0o700)
    environment = process_environment | {"PYTHONPATH": str(ROOT), "no_proxy": "*"}

    done = subprocess.run(
        ["sh", "-ec", script], cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=240
    )

    assert done.returncode == 0, done.stderr
    lines = done.stdout.replace("}{", "}\n{").splitlines()
    _, windows, reserved, refused, order, clock, notices, trades, accepted = (
        json.loads(line) for line in lines if line.startswith("{")
    )
    assert windows["results"]
    assert [each["hour"] for each in reserved["results"]] == [14, 15, 16, 17, 18]
    assert (refused["code"], order["action"], clock["now"]) == ("not-reserved", "curtail", "2026-07-23T11:15:00-07:00")
    assert [each["due_at"] for each in notices["results"]] == [clock["now"]]
    assert {each["status"] for each in trades["results"]} == {"pending"}
    assert [each["id"] for each in accepted["results"]] == [each["id"] for each in trades["results"]]
    assert any(line.startswith("2026-07-23 HE16 SP15") for line in lines)
