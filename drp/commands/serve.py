"""`drp serve`: the whole system, on your own data."""

import click

from drp.embedded.foreground import port_option, run_stack
from drp.embedded.home import Home


@click.command()
@port_option
def command(port: int) -> None:
    """Run the site, the workers and the clock on your own data.

    The first start prints a link to a page that makes an operator and a program. Ctrl-C stops everything.
    """
    run_stack(port, demo=False, prepare=welcome)


def welcome(home: Home, address: str) -> str:
    from registration.programs.setup import setup_path

    lines = [f"\ndrp is running at {address}/"]
    if path := setup_path():
        lines += ["", "There is no user yet. Open this link to make an operator and a program:", f"  {address}{path}"]
    return "\n".join(lines)
