"""What commands print. Results go to standard output, and everything else to standard error."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from time import monotonic
from typing import TypeVar

import click
from rich.console import Console
from rich.progress import track as progress_bar

T = TypeVar("T")


def report(message: str) -> None:
    # Losing the terminal must not take a stack down.
    with suppress(OSError):
        click.echo(message, err=True)


def warn(sentence: str) -> None:
    report(f"Warning: {sentence}")


def print_json(result: object) -> None:
    click.echo(json.dumps(result, indent=2))


def plain_console() -> Console:
    """For tables, in which users' text must stay text."""
    return Console(markup=False, highlight=False, emoji=False)


def track(items: Sequence[T], description: str) -> Iterator[T]:
    """A bar on a terminal. Elsewhere a line at the start, and another every few seconds."""
    console = Console(stderr=True)
    if console.is_terminal:
        yield from progress_bar(items, description, console=console, transient=True)
        return
    told_at = None
    for number, item in enumerate(items, 1):
        if told_at is None or monotonic() - told_at > 5:
            report(f"{description}: {number:,} of {len(items):,}")
            told_at = monotonic()
        yield item
