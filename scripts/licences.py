"""The licences of the packages in requirements.txt, from their installed metadata.

Usage: licences.py page | notices. The first prints docs/licences.md, and the second the notices that the image carries.
"""

import re
import sys
from collections.abc import Iterator
from importlib.metadata import Distribution, distribution, distributions
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAGE = """\
# Dependencies' licences

`python scripts/licences.py page` makes this page from what each package in `requirements.txt` says of itself. The image
has their full notices in `/opt/drp/NOTICES.txt`. drp changes none of them, and each can be replaced with `pip`, as the
LGPL asks. A wheel may hold libraries under other licences, which its notice then names.

The servers are separate programs: Postgres is under the PostgreSQL licence, and Valkey under BSD-3-Clause.

| Licence | Packages |
|---|---|
"""
_ONLY_IN_THE_NOTICE = {"openleadr": "Apache-2.0", "pyrage": "MIT"}
_NOTICE_FILE = re.compile(r"(LICEN[CS]E|COPYING|NOTICE|OFL)(?!.*\.pyc?$)|.*[-.]LICENSE", re.IGNORECASE)


def pinned() -> list[Distribution]:
    """Less those that only another system or version of Python needs."""
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    names = {
        line.partition("==")[0] for line in lines if ";" not in line or any(distributions(name=line.partition("==")[0]))
    }
    return [distribution(name) for name in sorted(names)]


def licence_of(package: Distribution) -> str:
    """Packages say it in one of three fields. The oldest often holds the whole text, whose first line then does."""
    facts = package.metadata
    classifiers = [each.rpartition(" :: ")[2] for each in facts.get_all("Classifier", []) if "License ::" in each]
    stated = next(iter((facts["License"] or "").strip().splitlines()), "")
    is_name = 0 < len(stated) <= 40 and stated not in ("UNKNOWN", "Dual License") and "Copyright" not in stated
    named = facts["License-Expression"] or (stated if is_name else " or ".join(classifiers))
    return named or _ONLY_IN_THE_NOTICE.get(package.name, "Not stated: see its notice")


def page() -> str:
    names: dict[str, list[str]] = {}
    for package in pinned():
        names.setdefault(licence_of(package), []).append(package.name)
    return PAGE + "".join(f"| {licence} | {', '.join(each)} |\n" for licence, each in sorted(names.items()))


def notices() -> Iterator[str]:
    for package in pinned():
        yield f"{'=' * 79}\n{package.name} {package.version}: {licence_of(package)}\n"
        files = [
            file for file in package.files or () if _NOTICE_FILE.match(file.name) or ".dist-info/licenses/" in str(file)
        ]
        yield from (f"--- {file}\n{Path(str(file.locate())).read_text('utf-8', 'replace')}\n" for file in files)
        if not files:
            yield "The package names its licence, and has no file for it.\n"


if __name__ == "__main__":
    if sys.argv[1:] not in (["page"], ["notices"]):
        sys.exit(__doc__)
    sys.stdout.writelines(notices() if sys.argv[1] == "notices" else page())
