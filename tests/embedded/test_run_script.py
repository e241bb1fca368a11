"""./run itself, in a small checkout whose only package comes from a local folder."""

import os
import shutil
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

pytestmark = pytest.mark.packaging

ROOT = Path(__file__).resolve().parents[2]
FAKE_DRP = "import os, sys, pinned; print(pinned.VERSION, os.getpid(), os.getcwd(), sys.argv[1:])"


def pin(checkout, version):
    with zipfile.ZipFile(checkout / f"pinned-{version}-py3-none-any.whl", "w") as wheel:
        wheel.writestr("pinned.py", f"VERSION = {version}")
        about = f"pinned-{version}.dist-info"
        wheel.writestr(f"{about}/METADATA", f"Metadata-Version: 2.1\nName: pinned\nVersion: {version}\n")
        wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr(f"{about}/RECORD", "")
    (checkout / "requirements.txt").write_text(f"--no-index\n--find-links .\npinned=={version}\n")


@pytest.fixture
def checkout(tmp_path):
    checkout = tmp_path / "a checkout"
    shutil.copytree(ROOT / "scripts", checkout / "scripts")
    shutil.copy(ROOT / "run", checkout)
    (checkout / "drp").mkdir()
    (checkout / "drp/__init__.py").touch()
    (checkout / "drp/__main__.py").write_text(FAKE_DRP)
    pin(checkout, 1)
    return checkout


@pytest.fixture
def environment():
    return {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def test_run_installs_once_for_each_set_of_pins_however_its_first_runs_go(checkout, environment, launch, tmp_path):
    killed = launch([checkout / "run"], environment).wait_for("Installing")
    os.killpg(killed.process.pid, signal.SIGKILL)
    killed.finish()
    (checkout / ".venv/unfinished").touch()
    (checkout / ".venv/half-written").touch()

    together = [launch([checkout / "run", "two words"], environment) for _ in range(2)]
    for number, one in enumerate(together, 1):
        assert one.finish() == 0, one.stderr
        assert one.stdout == f"1 {one.process.pid} {tmp_path / f'output-{number}'} ['two words']\n"
    assert sum("Installing" in one.stderr for one in together) == 1
    assert not (checkout / ".venv/half-written").exists()

    def run(script):
        return subprocess.run([script], env=environment, cwd=tmp_path, capture_output=True, text=True)

    (tmp_path / "pinned.py").write_text("raise SystemExit('imported from the folder of the caller')")
    (tmp_path / "link").symlink_to("a checkout/run")
    later = run("./link")
    assert (later.stderr, later.stdout.split()[2]) == ("", str(tmp_path))

    (checkout / ".venv/adopted").touch()
    (checkout / "requirements.txt").write_text("--no-index\npinned==2\n")
    failed = run(checkout / "run")
    assert (failed.returncode, failed.stdout) == (1, "")
    assert "could not be installed" in failed.stderr
    pin(checkout, 2)
    assert run(checkout / "run").stdout.startswith("2 ")
    assert (checkout / ".venv/adopted").exists()


def test_run_says_so_when_there_is_no_new_enough_python(checkout, tmp_path):
    for tool in ("dirname", "cksum", "cat"):
        (tmp_path / tool).symlink_to(shutil.which(tool))
    done = subprocess.run([checkout / "run"], env={"PATH": str(tmp_path)}, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "")
    assert "Python 3.11 or newer" in done.stderr
