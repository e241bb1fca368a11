#!/usr/bin/env python3
"""Django's management commands, with drp's own servers started or joined as needed."""

import os
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent
NEED_NO_SERVER = {"help", "--help", "-h", "version", "--version", "check", "collectstatic", "findstatic", "startapp"}


def enter_venv() -> None:
    """Start again under .venv, unless this Python has the project's packages."""
    venv = ROOT / ".venv"
    if find_spec("rattler") and find_spec("django"):
        return
    python = venv / "bin" / "python"
    if not python.exists() or Path(sys.prefix).resolve() == venv.resolve():
        sys.exit("The project's packages are not installed yet. Run `./run --help` once to install them.")
    os.execv(python, [str(python), *sys.argv])


def main() -> None:
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    if command == "test":
        os.execv(ROOT / "run", [str(ROOT / "run"), *sys.argv[1:]])
    enter_venv()

    from django.core.management import execute_from_command_line

    from drp.common.refusals import Refusal
    from drp.embedded.environment import configured
    from drp.embedded.home import Home
    from drp.embedded.servers.builds import postgres_build

    servers = command not in NEED_NO_SERVER
    try:
        home = Home.from_environment()
        if command == "dbshell" and not shutil.which("psql"):
            programs = postgres_build(home, os.environ.get("DRP_SERVER_PATH", "")).program.parent
            os.environ["PATH"] = os.pathsep.join([*os.get_exec_path(), str(programs)])
        with configured(home, postgres=servers, redis=servers):
            execute_from_command_line(sys.argv)
    except Refusal as refusal:
        sys.exit(f"Error: {refusal.message}")


if __name__ == "__main__":
    main()
