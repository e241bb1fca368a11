"""`drp serve`, `drp demo` and manage.py as a user runs them."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from drp.cli import main
from drp.embedded.child import python_command
from tests.support.processes import bare_environment

MANAGE = Path(__file__).resolve().parents[2] / "manage.py"
MAKE_USER = "from registration.models import User; User.objects.create(username='first')"


def test_serve_prints_the_setup_link_until_there_is_a_user(launch, tmp_path):
    environment = bare_environment(tmp_path / "home")
    first = launch(python_command("drp", "serve", "--port=0"), environment).wait_for("Ctrl-C")
    link = re.search(r"http://127.0.0.1:(\d+)/setup/\S+", first.stdout)
    assert link
    first.process.terminate()
    assert first.finish() == 0

    subprocess.run([sys.executable, MANAGE, "shell", "-c", MAKE_USER], env=environment, check=True)

    second = launch(python_command("drp", "serve", f"--port={link[1]}"), environment).wait_for("Ctrl-C")
    assert f"http://127.0.0.1:{link[1]}/" in second.stdout
    assert "/setup/" not in second.stdout
    assert "up to date" not in second.stderr
    second.process.terminate()
    assert second.finish() == 0


@pytest.mark.parametrize("password", ["", "  ", "two\nlines"])
def test_a_demo_password_that_could_not_be_typed_is_refused(password):
    result = CliRunner().invoke(main, ["demo", "--password", password])
    assert result.exit_code == 2
    assert "--password" in result.stderr


def test_manage_py_starts_no_server_for_a_command_that_needs_none(tmp_path):
    done = subprocess.run([sys.executable, MANAGE, "check"], env=bare_environment(tmp_path), capture_output=True)
    assert done.returncode == 0, done.stderr
    assert not (tmp_path / "postgres").exists()
