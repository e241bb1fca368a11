"""`drp demo`: the whole system, on a made-up program."""

import secrets
from functools import partial

import click

from drp.embedded.foreground import port_option, run_stack
from drp.embedded.home import Home
from drp.terminal import report

PASSWORD_FILE = "demo-password"


@click.command()
@port_option
@click.option("--password", help="The password of every demo user, kept for later starts.  [default: a random one]")
def command(port: int, password: str | None) -> None:
    """Run a sandbox program with made-up data, and print its logins.

    The demo has a database of its own, and a second start carries on where the last stopped. Ctrl-C stops everything.
    """
    if password is not None and not (password.strip() and password.isprintable()):
        raise click.BadParameter("it must be printable text, and not blank.", param_hint="--password")
    run_stack(port, demo=True, prepare=partial(build, password))


def build(password: str | None, home: Home, address: str) -> str:
    from drp.seasons.demo import ensure_demo

    if password:
        home.write(PASSWORD_FILE, password)
    password = home.secret(PASSWORD_FILE, lambda: "-".join(secrets.token_hex(2) for _ in range(4)))
    logins = ensure_demo(password, report)
    rows = [("User", "Password", ""), *((login.username, login.password, login.description) for login in logins)]
    user_width, password_width = (max(len(row[column]) for row in rows) for column in (0, 1))
    table = [f"  {user:{user_width}}  {word:{password_width}}  {about}".rstrip() for user, word, about in rows]
    return "\n".join([f"\nThe demo is running at {address}/", "", *table])
