"""`drp backup`: the whole installation, as one file."""

import signal
from pathlib import Path

import click

from drp.common.refusals import Refusal
from drp.embedded import database
from drp.operations.backups.encryption import recipient
from drp.terminal import report, warn


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--replace", is_flag=True, help="Replace FILE if it exists, once the new backup is whole.")
@click.option(
    "--encrypt-to",
    "keys",
    metavar="PUBLIC_KEY",
    multiple=True,
    help="Encrypt it, in the age format, to this age or SSH public key. Repeat it for more keys.",
)
def command(file: Path, replace: bool, keys: tuple[str, ...]) -> None:
    """Write every table to FILE as it stands at one instant. drp can keep running.

    The secret key is not in the file. Keep a copy of it apart: a restore needs it to read carriers' secrets.
    """
    if str(file) == "-" or (file.exists() and not file.is_file()):
        raise Refusal("cannot-write", f"{file} is not a plain file. A backup is read back before it gets its name.")
    if file.exists() and not replace:
        raise Refusal("exists", f"{file} exists. Give another name, or add --replace.")
    recipients = [recipient(key) for key in keys]
    # So that a stopped backup takes its draft away.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with database(migrate=False):
        from drp.operations.backups.writing import back_up

        manifest = back_up(file.resolve(), warn, recipients)
    click.echo(
        f"Backed up {manifest.summary} to {file}, {file.stat().st_size / 1e6:,.1f} MB{', encrypted' if keys else ''}."
    )
    report("The secret key is not in it. Keep a copy of DRP_SECRET_KEY, or of DRP_HOME/secret-key.")
