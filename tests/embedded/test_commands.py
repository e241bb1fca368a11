"""What `drp demo` and manage.py do before they start a server."""

import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from drp.cli import main
from tests.support.processes import bare_environment

MANAGE = Path(__file__).resolve().parents[2] / "manage.py"


@pytest.mark.parametrize("password", ["", "  ", "two\nlines"])
def test_a_demo_password_that_could_not_be_typed_is_refused(password):
    result = CliRunner().invoke(main, ["demo", "--password", password])
    assert result.exit_code == 2
    assert "--password" in result.stderr


@pytest.mark.installation
def test_manage_py_starts_no_server_for_a_command_that_needs_none(tmp_path):
    done = subprocess.run([sys.executable, MANAGE, "check"], env=bare_environment(tmp_path), capture_output=True)
    assert done.returncode == 0, done.stderr
    assert not (tmp_path / "postgres").exists()
