"""The backup kept from each release must restore into this one, and settle the same."""

import json

import pytest
from click.testing import CliRunner

from drp import __version__
from drp.cli import main
from registration.models import Program
from settlement.ledger import settle_month
from settlement.models import Settlement
from tests.operations.installation import figures
from tests.operations.keep_release import RELEASES, SECRET_KEY

KEPT = sorted(RELEASES.glob("*.zip"))


def test_this_release_has_a_kept_backup():
    assert __version__ in [path.stem for path in KEPT], "Run: .venv/bin/python -m tests.operations.keep_release"


@pytest.mark.parametrize("backup", KEPT, ids=lambda path: path.stem)
def test_a_kept_backup_restores_migrates_and_settles_the_same(backup, empty, settings):
    settings.SECRET_KEY = SECRET_KEY
    empty()
    restored = CliRunner().invoke(main, ["restore", str(backup)])
    assert restored.exit_code == 0, restored.output
    expected = json.loads(backup.with_suffix(".json").read_text())
    assert expected["invoices"]
    assert figures() == expected

    # With every month stale, a difference of a cent would draft a new version of a statement.
    program = Program.unscoped.get()
    Settlement.of(program).update(inputs={})
    settle_month(program, program.calendar.months()[-1])
    assert figures() == expected
