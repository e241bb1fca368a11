"""The lock files, and what is said of the dependencies' licences."""

import re

from scripts import licences
from tests.operations.compose_file import ROOT


def pins(name):
    return re.findall(r"^[\w.-]+==[^\\\n]*[^\\\s]", (ROOT / name).read_text(), re.MULTILINE)


def test_the_lock_with_hashes_has_the_same_pins_and_a_hash_for_each():
    assert pins("requirements-hashes.txt") == pins("requirements.txt")
    hashed = (ROOT / "requirements-hashes.txt").read_text()
    assert len(re.findall(r"^\S.* \\\n    --hash=sha256:", hashed, re.MULTILINE)) == len(pins("requirements.txt")) > 50
    assert "--hash" not in (ROOT / "requirements.txt").read_text()


def test_the_page_of_licences_is_up_to_date():
    rows = dict(re.findall(r"^\| (.+) \| (.+) \|$", (ROOT / "docs/licences.md").read_text(), re.MULTILINE))
    listed = {(licence, name) for licence, names in rows.items() for name in names.split(", ")}
    assert {(licences.licence_of(each), each.name) for each in licences.pinned()} <= listed


def test_the_images_notices_have_the_lgpl_in_full_for_each_package_under_it():
    notices = {each.split()[0]: each for each in "".join(licences.notices()).split("=" * 79 + "\n")[1:] if each.strip()}
    for name in ("fpdf2", "paramiko", "psycopg2-binary"):
        assert "GNU LESSER GENERAL PUBLIC LICENSE" in " ".join(notices[name].upper().split())
