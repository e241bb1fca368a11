"""drp as a package, in a virtual environment of its own outside the checkout."""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from importlib.metadata import distributions
from pathlib import Path
from zipfile import ZipFile

import pytest
import requests
from packaging.utils import canonicalize_name

from tests.operations.compose_file import ROOT
from tests.seasons.folders import charges_of, write_folder
from tests.support.processes import bare_environment

pytestmark = pytest.mark.packaging

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]


def build_wheel(source, folder):
    subprocess.run([*PIP, "wheel", "--no-deps", "--no-build-isolation", "--no-index", "-w", folder, source], check=True)
    return next(folder.glob("drp-*.whl"))


def copy_of(names, folder):
    for name in names:
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    return folder


@pytest.fixture(scope="module")
def files():
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    return subprocess.check_output(listing, cwd=ROOT, text=True).split("\0")


@pytest.fixture(scope="module")
def wheel(files, tmp_path_factory):
    """Built as the Dockerfile builds it, from only what .dockerignore lets in."""
    let_in = re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    context = copy_of([name for name in files if name.partition("/")[0] in let_in], tmp_path_factory.mktemp("context"))
    return build_wheel(context, tmp_path_factory.mktemp("wheel"))


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    """The `drp` program. Its dependencies are linked in to save a download, but none that only the tests may use."""
    folder = tmp_path_factory.mktemp("venv")
    venv.create(folder, symlinks=True)
    subprocess.run([*PIP, "--python", folder / "bin/python", "install", "--no-deps", "--no-index", wheel], check=True)
    pinned = set(re.findall(r"^([\w.-]+)==", (ROOT / "requirements.txt").read_text(), re.MULTILINE))
    needed = [each for each in distributions() if canonicalize_name(each.name) in pinned]
    packages = next(folder.glob("lib/python*/site-packages"))
    for name in {file.parts[0] for each in needed for file in each.files} - {"..", "__pycache__"}:
        (packages / name).symlink_to(Path(sysconfig.get_path("purelib"), name))
    return folder / "bin/drp"


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    return bare_environment(tmp_path_factory.mktemp("home")) | {"PYTHONPATH": ""}


def test_a_git_url_gives_the_very_same_package_with_every_template_and_static_file(files, wheel, tmp_path):
    repository = copy_of(files, tmp_path / "repository")
    git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@example.com"]
    for step in (["init", "-q"], ["add", "."], ["commit", "-q", "--no-gpg-sign", "--no-verify", "-m", "Copy"]):
        subprocess.run([*git, *step], check=True)
    with ZipFile(wheel) as ours, ZipFile(build_wheel(f"git+file://{repository}", tmp_path)) as theirs:
        assert {each.filename: each.CRC for each in theirs.filelist} == {
            each.filename: each.CRC for each in ours.filelist
        }
        assets = {
            f"drp/{name}" for name in files if name.startswith(("templates/", "static/")) and (ROOT / name).exists()
        }
        assert assets <= set(ours.namelist())


def test_every_command_loads_and_a_first_replay_settles_with_only_json_on_its_output(installed, environment, tmp_path):
    def drp(*arguments):
        return subprocess.check_output([installed, *arguments], env=environment, cwd=tmp_path, text=True)

    assert "drill" in drp("--help")
    result = json.loads(drp("replay", write_folder(tmp_path), "--json"))
    assert charges_of(result, "Alder")["mnc-payment"] == "9000.00"
    assert not Path(environment["DRP_HOME"], "logs/redis.log").exists()


def home_page(stack, password):
    """The operator's first page, once each of its styles and scripts has loaded. None if the password is refused."""
    site = re.search(r"http://127.0.0.1:\d+", stack.stdout)[0]
    with requests.Session() as browser:
        browser.trust_env = False
        asked = browser.get(f"{site}/accounts/login/", timeout=60)
        token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', asked.text)[1]
        page = browser.post(asked.url, {"username": "operator", "password": password, "csrfmiddlewaretoken": token})
        assets = re.findall(r'"(/static/[^"]+)"', page.text)
        assert {browser.get(site + path, timeout=60).status_code for path in assets} == {page.status_code} == {200}
        return page.text if page.history else None


def test_the_demo_runs_keeps_its_data_takes_a_new_password_and_never_shows_in_serve(installed, environment, launch):
    def start(*arguments):
        return launch([installed, *arguments, "--port=0"], environment).wait_for("Ctrl-C", seconds=900)

    def stop(stack):
        stack.process.terminate()
        assert stack.finish() == 0

    first = start("demo")
    made = re.search(r"operator +(\S+)", first.stdout)[1]
    assert "/programs/" in home_page(first, made)
    stop(first)

    second = start("demo", "--password=another")
    assert "up to date" not in second.stderr
    assert home_page(second, "another")
    assert not home_page(second, made)
    stop(second)

    serve = start("serve")
    assert "/setup/" in serve.stdout
    assert not home_page(serve, "another")
    stop(serve)
