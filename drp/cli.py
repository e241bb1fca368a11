"""The `drp` command."""

import gc
import pkgutil
from importlib import import_module
from typing import Any

import click

from drp import __version__, commands
from drp.common.refusals import Refusal


class Commands(click.Group):
    """Loads a subcommand only when it is asked for, and prints a refusal as a plain message."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return import_module(f"{commands.__name__}.{cmd_name}").command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except Refusal as refusal:
            raise click.ClickException(refusal.message) from refusal


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message="drp %(version)s")
def main() -> None:
    """Run a demand response program, from enrolment to the last cent."""
    # Migrations and queries make so many small objects that Python's usual pace of collection costs seconds.
    gc.set_threshold(50_000)
