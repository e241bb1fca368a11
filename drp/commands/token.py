"""`drp token`: a token for the REST API."""

from itertools import groupby
from typing import TYPE_CHECKING

import click

from drp.common.refusals import Refusal
from drp.embedded import database

if TYPE_CHECKING:
    from registration.models import Membership


@click.command()
@click.argument("username")
@click.option("--program", "slug", help="Only for the program with this slug.  [default: each of the user's]")
@click.option("--read-only", is_flag=True, help="It can change nothing.")
@click.option("--days", type=int, default=90, show_default=True, help="When it expires.")
@click.option("--name", default="Command line", show_default=True, help="What the API tokens page calls it.")
@click.option("--role", help="The role that it acts in, or the participant's name.  [default: the user's oldest]")
def command(username: str, slug: str | None, read_only: bool, days: int, name: str, role: str | None) -> None:
    """Make an API token for a user, and print it. It is not shown again.

    USERNAME may also be the email address that the user signs in with.
    """
    with database():
        from django.db import transaction

        from drp.api.tokens import make_token

        chosen = _memberships(username, slug)
        secret = ""
        with transaction.atomic():
            for each in _one_in_each_program(chosen, role):
                secret = make_token(
                    each.actor("command"), same_as=secret, name=name, days=days, may_write=not read_only
                )
        click.echo(secret)


def _memberships(name: str, slug: str | None) -> list["Membership"]:
    """Of the one user with that username or, failing that, of the one who signs in under that name."""
    from registration.accounts.passwords import accounts_named
    from registration.models import Membership

    found = list(Membership.unscoped.filter(user__in=accounts_named(name)).order_by("program", "pk"))
    found = [each for each in found if each.user.username == name] or found
    if not found:
        raise Refusal("bad-field", f"No program has an active user with the username or address {name!r}.")
    chosen = [each for each in found if slug in (None, each.program.slug)]
    if not chosen:
        slugs = ", ".join(dict.fromkeys(each.program.slug for each in found))
        raise Refusal("bad-field", f"{name} is in no program {slug!r}. Choose from {slugs}.")
    if len({each.user_id for each in chosen}) > 1:
        users = ", ".join(f"{each.user.username} ({each.participant} in {each.program.slug})" for each in chosen)
        raise Refusal("bad-field", f"Several users sign in as {name!r}. Give one of these usernames: {users}.")
    return chosen


def _one_in_each_program(held: list["Membership"], role: str | None) -> list["Membership"]:
    def named(some: list["Membership"]) -> str:
        return ", ".join(f"{each.participant} ({each.participant.role})" for each in some)

    matching = [each for each in held if role in (None, each.participant.role, each.participant.name)]
    if not matching:
        raise Refusal("bad-field", f"--role is {role!r}, but the user acts only for {named(held)}.")
    chosen = []
    for program, found in groupby(matching, lambda each: each.program):
        first, *others = found
        if others and role:
            raise Refusal("bad-field", f"In {program.slug}, give --role one of these names: {named([first, *others])}.")
        if others:
            click.echo(f"In {program.slug} it acts for {named([first])}. --role chooses another.", err=True)
        chosen.append(first)
    return chosen
