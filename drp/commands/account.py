"""`drp account`: what only someone at the server can do about accounts."""

import click

from drp.common.refusals import Refusal
from drp.embedded import database


@click.group()
def command() -> None:
    """Let a new sponsor in or a user back in, or export or erase a user."""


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


@command.command("export")
@click.argument("username")
def export(username: str) -> None:
    """Print what is held about a user, as JSON."""
    with database():
        from drp.personal_data.exports import as_json, export_user
        from drp.personal_data.users import user_named

        click.echo(as_json(export_user(user_named(username))))


@command.command("erase")
@click.argument("username")
@click.option("--yes", is_flag=True, help="Do not ask first.")
def erase(username: str, yes: bool) -> None:
    """Erase the personal details of a user who is no longer a member of anything."""
    with database():
        from drp.personal_data import users

        user = users.user_named(username)
        click.echo("\n".join(users.effects_of_erasing(user)))
        if not yes:
            click.confirm("Erase?", abort=True)
        users.erase_user(user)
        click.echo("Erased.")
