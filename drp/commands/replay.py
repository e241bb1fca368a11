"""`drp replay`: a season folder, run through the real application."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from time import monotonic
from typing import TypeVar

import click
from rich.console import Console
from rich.progress import track as progress_bar

from drp.common.overrides import parse_overrides
from drp.embedded import database

T = TypeVar("T")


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
        from drp.seasons.keeping import keep_for_browsing
        from drp.seasons.printing import print_statements
        from drp.seasons.replay import replay
        from drp.seasons.results import result_of

        with transaction.atomic():
            replayed = replay(Folder(folder, warn), parse_overrides(assignments), track)
            how_to_browse = keep_for_browsing(replayed.program) if keep else ""
            if as_json:
                click.echo(json.dumps(result_of(replayed), indent=1))
            else:
                print_statements(Console(markup=False, highlight=False, emoji=False), replayed)
            transaction.set_rollback(not keep)
        if keep:
            click.echo(how_to_browse, err=True)


def warn(sentence: str) -> None:
    click.echo(f"Warning: {sentence}", err=True)


def track(items: Sequence[T], description: str) -> Iterator[T]:
    """A bar on a terminal. Elsewhere a line at the start, and another every few seconds."""
    console = Console(stderr=True)
    if console.is_terminal:
        yield from progress_bar(items, description, console=console, transient=True)
        return
    told_at = None
    for number, item in enumerate(items, 1):
        if told_at is None or monotonic() - told_at > 5:
            click.echo(f"{description}: {number:,} of {len(items):,}", err=True)
            told_at = monotonic()
        yield item
