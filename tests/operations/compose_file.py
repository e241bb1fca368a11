"""Reads docker-compose.yml as Compose does, with the .env that the docs tell a user to make."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import yaml

from tests.support.installed import require_program

ROOT = Path(__file__).resolve().parents[2]


def checkout_with_env(folder):
    for name in ("docker-compose.yml", "Dockerfile"):
        shutil.copy(ROOT / name, folder)
    recipe = re.search(r"^\(umask.*?^EOF\n\)", (ROOT / "docs/deploying.md").read_text(), re.DOTALL | re.MULTILINE)[0]
    subprocess.run(["sh", "-ec", recipe], cwd=folder, check=True)


def compose_config(folder, *options):
    require_program("docker-compose")
    environment = {"PATH": os.environ["PATH"]}
    command = ["docker-compose", "config", *options]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def services_in(folder):
    resolved = compose_config(folder)
    assert resolved.returncode == 0, resolved.stderr
    return yaml.safe_load(resolved.stdout)["services"]


def image_variables():
    """What the Dockerfile's ENV sets."""
    return dict(re.findall(r"\b(DRP_\w+)=(\S+)", (ROOT / "Dockerfile").read_text()))
