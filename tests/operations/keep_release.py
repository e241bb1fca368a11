"""Writes this release's backup, its figures and its interface into releases/. Run it once for each release:

.venv/bin/python -m tests.operations.keep_release
"""

import json
import logging
import os
from pathlib import Path

from django.test.utils import setup_test_environment

from drp import __version__
from drp.embedded.environment import provided
from drp.embedded.home import temporary_home
from drp.embedded.schema import migrated

RELEASES = Path(__file__).parent / "releases"
# It guards nothing but made-up secrets.
SECRET_KEY = "the-key-of-the-kept-backups-which-hold-only-made-up-data"


def main():
    for name in [name for name in os.environ if name.startswith("DRP_") or name == "DATABASE_URL"]:
        del os.environ[name]
    with (
        temporary_home("drp-release-") as home,
        provided(home, {"DRP_SECRET_KEY": SECRET_KEY}, redis=False, durable=False) as environment,
    ):
        os.environ.update(environment.variables)
        with migrated():
            from drp.operations.backups.writing import back_up
            from tests.operations.figures import api_lists, figures
            from tests.operations.installation import fill_every_program
            from tests.operations.interface import interface

            setup_test_environment()
            logging.disable(logging.INFO)
            fill_every_program()
            RELEASES.mkdir(exist_ok=True)
            manifest = back_up(RELEASES / f"{__version__}.zip", print)
            kept = {"figures": figures(), "api_lists": api_lists()}
            (RELEASES / f"{__version__}.json").write_text(json.dumps(kept, indent=1) + "\n")
            (RELEASES / f"{__version__}.txt").write_text("".join(f"{line}\n" for line in interface()))
    print(f"Kept {manifest.summary}.\nEmpty: {', '.join(table.name for table in manifest.tables if not table.rows)}")


if __name__ == "__main__":
    main()
