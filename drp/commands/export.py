"""`drp export`: a stored program, as a season folder."""

from pathlib import Path

import click

from drp.embedded import database
from drp.terminal import report


@click.command()
@click.argument("program")
@click.argument("folder", type=click.Path(path_type=Path))
@click.option("--aggregator", metavar="NAME", help="Write only this aggregator's slice.")
def command(program: str, folder: Path, aggregator: str | None) -> None:
    """Write a program as a season folder, which replays to the same charges.

    PROGRAM is its name, or the short name in its pages' addresses. FOLDER must be new or empty.
    """
    with database():
        from drp.seasons.export import export_folder
        from drp.seasons.program_lookup import aggregator_named, program_named
        from registration.actors import Actor

        found = program_named(program)
        actor = Actor(found, aggregator_named(found, aggregator) if aggregator else None, "command")
        report(f"Exporting {found.name}")
        click.echo(f"Wrote {export_folder(actor, folder):,} files to {folder}")
