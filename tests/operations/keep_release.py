"""Writes this release's backup and figures into releases/. Run it once for each release:

.venv/bin/python -m tests.operations.keep_release
"""

import json
import os
import tempfile
from pathlib import Path

from drp import __version__
from drp.embedded.environment import provided
from drp.embedded.home import Home
from drp.embedded.schema import migrated

RELEASES = Path(__file__).parent / "releases"
# It guards nothing but made-up secrets.
SECRET_KEY = "the-key-of-the-kept-backups-which-hold-only-made-up-data"


def main():
    for name in [name for name in os.environ if name.startswith("DRP_") or name == "DATABASE_URL"]:
        del os.environ[name]
    with (
        tempfile.TemporaryDirectory() as folder,
        provided(Home(Path(folder)), {"DRP_SECRET_KEY": SECRET_KEY}, redis=False, durable=False) as environment,
    ):
        os.environ.update(environment.variables)
        with migrated():
            from drp.operations.backups.writing import back_up
            from tests.operations.installation import figures, fill_installation

            fill_installation()
            RELEASES.mkdir(exist_ok=True)
            (RELEASES / f"{__version__}.json").write_text(json.dumps(figures(), indent=1) + "\n")
            manifest = back_up(RELEASES / f"{__version__}.zip", print)
    print(f"Kept {manifest.summary}.\nEmpty: {', '.join(table.name for table in manifest.tables if not table.rows)}")


if __name__ == "__main__":
    main()
