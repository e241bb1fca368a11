"""Leaving a replayed season for its user to browse."""

import secrets

from drp.seasons import sandbox
from notifications.history import close_history
from registration.access import page_url
from registration.actors import Actor
from registration.models import Participant, Program, User
from registration.participants import add_member, add_participant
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
    close_history(program)
    sandbox.run_all_jobs(program)
    return "\n".join(
        [
            f"\nKept as the sandbox {program.slug}. Start `drp serve`, open {page_url(program, 'statements')}",
            "at the address that it prints, and sign in as the operator, who can also play each participant:",
            f"  User      {user.username}",
            f"  Password  {password}",
        ]
    )
