"""`drp token`: a token for the REST API."""

import click

from drp.common.refusals import Refusal
from drp.embedded import database


@click.command()
@click.argument("username")
@click.option("--program", "slug", help="Only for the program with this slug.  [default: each of the user's]")
@click.option("--read-only", is_flag=True, help="It can change nothing.")
@click.option("--days", type=int, default=90, show_default=True, help="When it expires.")
@click.option("--name", default="Command line", show_default=True, help="What the API tokens page calls it.")
def command(username: str, slug: str | None, read_only: bool, days: int, name: str) -> None:
    """Make an API token for a user, and print it. It is not shown again."""
    with database():
        from django.db import transaction

        from drp.api.tokens import make_token
        from registration.models import Membership

        memberships = Membership.unscoped.filter(user__username=username, user__is_active=True).order_by("program")
        if not memberships:
            raise Refusal("bad-field", f"No program has an active user with the username {username!r}.")
        chosen = [each for each in memberships if slug in (None, each.program.slug)]
        if not chosen:
            slugs = ", ".join(each.program.slug for each in memberships)
            raise Refusal("bad-field", f"{username} is in no program {slug!r}. Choose from {slugs}.")
        secret = ""
        with transaction.atomic():
            for each in chosen:
                secret = make_token(
                    each.actor("command"), same_as=secret, name=name, days=days, may_write=not read_only
                )
        click.echo(secret)
