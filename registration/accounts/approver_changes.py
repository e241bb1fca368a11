"""A change of who can approve. To take away the last other one would otherwise be a quick way round the controls."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import partial

from django.db import transaction
from django.urls import reverse

from registration.accounts.mail import has_mail_server, send
from registration.actors import Actor
from registration.approvals.approvers import alert_overseers, approvers, describe_hold, who_is_alerted
from registration.models import Controls, Membership, Participant, Program, User
from registration.people import person
from registration.roles import Role

HOLD_DAYS = 3


def _is_mailed(program: Program, user: User) -> bool:
    """A sandbox mails nobody about accounts."""
    return bool(user.email) and has_mail_server() and not program.is_sandbox


def _start_hold(program: Program, by: User, lost: User) -> None:
    """Call it under the program's lock. The mail goes to the account, which may have no part in the program left."""
    until = program.now() + timedelta(days=HOLD_DAYS)
    Controls.of(program).update(held_user=by, held_until=until)
    if _is_mailed(program, lost):
        context = {
            "program": program,
            "by": person(by),
            "lost": person(lost),
            "until": program.calendar.describe(until),
        }
        subject = f"You can no longer approve changes in {program.name}"
        transaction.on_commit(partial(send, lost.email, subject, "registration/mail/last_approver.txt", context))


@contextmanager
def watching_approvers(party: Participant, by: User | None) -> Iterator[None]:
    """Surrounds a change to a party's users, under the program's lock. A change of approvers sends an alert.

    An administrator could invite a second account of its own, or remove its colleague, but not unseen. One that
    leaves itself with no other approver must wait before it weakens the controls alone.
    """
    program = party.program
    if party.role != Role.OPERATOR or not Controls.current(program).approves_anything:
        yield
        return
    before = {each.user for each in approvers(program)}
    yield
    after = {each.user for each in approvers(program)}
    for user in sorted(before ^ after, key=lambda each: each.username):
        can = "can now" if user in after else "can no longer"
        remark = f"{person(user)} {can} approve changes to money{f', by the act of {person(by)}' if by else ''}."
        if by and user != by and after <= {by}:
            _start_hold(program, by, user)
            remark += f" {describe_hold(program)}"
        program.refresh_from_db(fields=["sequence"])
        alert_overseers(program, f"approver {program.sequence}", remark, reverse("controls", args=[program.slug]))


def effects_of_losing(actor: Actor, membership: Membership) -> list[str]:
    """For the question before a change after which that user could approve nothing."""
    program, user = actor.program, membership.user
    if not Controls.current(program).approves_anything or list(approvers(program, actor.user)) != [membership]:
        return []
    mail = "is told by email" if _is_mailed(program, user) else "gets no email of this, so tell that user yourself"
    return [
        f"{person(user)} is the last other user who can approve. What you ask for then waits for a new one.",
        f"You cannot weaken the controls alone for {HOLD_DAYS} days.",
        f"{person(user)} {mail}.",
        who_is_alerted(program),
    ]
