"""Keeping a replayed season, with a login for browsing it."""

import secrets

from django.conf import settings

from drp.seasons import sandbox
from markets.trades import sandboxes as trades
from notifications.delivery import sandboxes as notices
from registration.access import page_url
from registration.actors import Actor
from registration.models import Participant, Program, User
from registration.parties.participants import add_member, add_participant
from registration.roles import Role


def keep_for_browsing(program: Program) -> str:
    """Make a user for the program's operator. Returns how to sign in, with a password that is shown only once."""
    system, participants = Actor.system(program, "replay"), Participant.of(program).order_by("pk")
    operator = participants.filter(role=Role.OPERATOR).first()
    if operator is None:
        name = "Operator" if not participants.filter(name="Operator").exists() else f"Operator {secrets.token_hex(2)}"
        operator = add_participant(system, name=name, role=Role.OPERATOR)
    password = "-".join(secrets.token_hex(2) for _ in range(4))
    user = User.objects.create_user(f"replay-{secrets.token_hex(3)}", password=password)
    add_member(system, operator, user)
    notices.close_history(program)
    trades.close_history(program)
    sandbox.run_all_jobs(program)
    command = "demo" if settings.DEMO else "serve"
    return "\n".join(
        [
            f"\nKept as {program.slug}. Start `drp {command}`, and open the address that it prints.",
            "Sign in as the sandbox's operator, who can also play each participant:",
            f"  Page      {page_url(program, 'statements')}",
            f"  User      {user.username}",
            f"  Password  {password}",
        ]
    )
