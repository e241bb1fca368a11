"""`drp report`: a report on a stored program, or on a season folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from drp.common.refusals import Refusal
from drp.embedded import database
from drp.terminal import plain_console, track, warn

if TYPE_CHECKING:
    from registration.models import Program


@click.command()
@click.argument("program")
@click.option("--name", help="One of the rulebook's reports, or load-impact.  [default: the first]")
@click.option("--period", help="Such as 2026, 2026-07, FY2027 or 2026-06..2026-08.  [default: the latest]")
@click.option("--zone", help="Only this zone's facilities and charges.")
@click.option("--output", type=click.Path(dir_okay=False, path_type=Path), help="A new .pdf, .xlsx or .csv file.")
def command(program: str, name: str | None, period: str | None, zone: str | None, output: Path | None) -> None:
    """Print a program's report, such as California's season report.

    PROGRAM is a stored program's name or short name, or a season folder to replay first.
    """
    with database():
        from registration.actors import Actor
        from settlement.analysis.reports import report_for
        from settlement.downloads import FORMATS
        from settlement.downloads.terminal import print_document

        form = FORMATS.get(output.suffix.lower().removeprefix(".")) if output else None
        if output and not form:
            raise click.BadParameter(f"it must end in .{', .'.join(FORMATS)}.", param_hint="--output")
        with _settled(program) as found:
            document = report_for(Actor.system(found, "command"), name, period, zone)
        if output and form:
            _write_new(output, form.write(document))
        else:
            print_document(plain_console(), document)


@contextmanager
def _settled(name: str) -> Iterator["Program"]:
    from django.db import transaction

    from drp.seasons.folder import Folder
    from drp.seasons.program_lookup import program_named
    from drp.seasons.replay import replay
    from settlement.engine.settling import settle_due_months

    if Path(name, "program.toml").is_file():
        with transaction.atomic():
            yield replay(Folder(Path(name), warn), {}, track).program
            transaction.set_rollback(True)
    else:
        program = program_named(name)
        settle_due_months(program)
        yield program


def _write_new(path: Path, data: bytes) -> None:
    try:
        with path.open("xb") as file:
            file.write(data)
    except OSError as error:
        if not isinstance(error, FileExistsError):
            path.unlink(missing_ok=True)
        raise Refusal("cannot-write", f"{path} was not written: {error.strerror}.") from None
    click.echo(f"Wrote {path}")
