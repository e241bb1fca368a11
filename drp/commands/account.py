"""`drp account`: what only someone at the server can do about accounts."""

import click

from drp.common.refusals import Refusal
from drp.embedded import database


@click.group()
def command() -> None:
    """Let a new sponsor in, or a user back in."""


@command.command("setup-link")
def setup_link() -> None:
    """Print a link that makes a user, a sponsor and a program. It works once."""
    with database():
        from django.conf import settings

        from registration.programs.setup import new_sponsor_path

        click.echo(settings.PUBLIC_URL + new_sponsor_path())


@command.command("reset-link")
@click.argument("name")
@click.option("--drop-second-factor", is_flag=True, help="Also remove the user's authenticator app.")
def reset_link(name: str, drop_second_factor: bool) -> None:
    """Print a link with which the user of that username or email address chooses a new password."""
    with database():
        from registration.accounts import passwords, second_factor
        from registration.accounts.audit_trail import record_for
        from registration.accounts.reset_links import new_reset_link

        users = list(passwords.accounts_named(name))
        if len(users) != 1:
            several = f"Give one of the usernames {', '.join(user.username for user in users)}."
            raise Refusal("bad-field", several if users else f"No user has the username or email address {name!r}.")
        if drop_second_factor:
            second_factor.turn_off(None, users[0])
        record_for(users[0], "ask-for-password-reset", None)
        click.echo(new_reset_link(users[0]))
