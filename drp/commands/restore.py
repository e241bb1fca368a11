"""`drp restore`: a backup, into an empty installation."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import click

from drp.embedded import database
from drp.operations.backups.archive import Archive
from drp.operations.backups.encryption import decrypted
from drp.terminal import report


@click.command()
@click.argument("file", type=click.File("rb"))
@click.option("--check", is_flag=True, help="Only read the file through, and say whether it is whole.")
@click.option("--without-secrets", is_flag=True, help="Go on although the backup's secret key is lost.")
@click.option(
    "--identity",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="The file of the private key that opens an encrypted backup.",
)
def command(file: IO[bytes], check: bool, without_secrets: bool, identity: Path | None) -> None:
    """Restore a backup into an installation that has no users or programs, whole or not at all.

    A backup of an earlier release is migrated to this one. FILE may be - for standard input.
    """
    name = getattr(file, "name", "-")
    with seekable(file) as given, decrypted(name, given, identity) as stream:
        archive = Archive(name, stream)
        manifest = archive.manifest
        if check:
            click.echo(f"The backup is whole. It holds {manifest.summary}.")
            return
        # Of drp's own two databases, the backup goes into the kind that it came from.
        if not os.environ.get("DATABASE_URL"):
            os.environ["DRP_DEMO"] = "1" if manifest.is_demo else "0"
        with database(migrate=False):
            from drp.operations.backups.restoring import restore

            restore(archive, report, without_secrets=without_secrets)
    click.echo(f"Restored {manifest.summary}. Start {'`drp demo`' if manifest.is_demo else 'drp'} to use it.")


@contextmanager
def seekable(file: IO[bytes]) -> Iterator[IO[bytes]]:
    if file.seekable():
        yield file
        return
    with tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(file, copy)
        yield copy
