"""`drp replay`: a season folder, run through the real application."""

from collections.abc import Sequence
from pathlib import Path

import click

from drp.common.overrides import parse_overrides
from drp.embedded import database
from drp.terminal import plain_console, print_json, report, track, warn


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON instead of statements.")
@click.option("--keep", is_flag=True, help="Leave the program in the database, to browse.")
@click.option("--set", "assignments", multiple=True, metavar="NAME=VALUE", help="Override a rule. May be repeated.")
def command(folder: Path, as_json: bool, keep: bool, assignments: Sequence[str]) -> None:
    """Run a season folder in a sandbox, and print its statements."""
    with database():
        from django.db import transaction

        from drp.seasons.folder import Folder
        from drp.seasons.printing import print_statements
        from drp.seasons.replay import replay
        from drp.seasons.results import result_of
        from drp.seasons.saved_replays import keep_for_browsing

        with transaction.atomic():
            replayed = replay(Folder(folder, warn), parse_overrides(assignments), track)
            how_to_browse = keep_for_browsing(replayed.program) if keep else ""
            if as_json:
                print_json(result_of(replayed))
            else:
                print_statements(plain_console(), replayed)
            transaction.set_rollback(not keep)
        if keep:
            report(how_to_browse)
