"""A participant's users, and invitations to become one."""

import secrets
from dataclasses import dataclass
from datetime import timedelta

from django.utils import timezone

from drp.common.credentials import digest_of
from drp.common.refusals import Refusal
from registration import audit
from registration.access import public_url
from registration.accounts.mail import send
from registration.actors import Actor
from registration.locking import locked
from registration.models import Invitation, Membership, Participant, User
from registration.participants import check_email
from registration.roles import EVERYONE, OVERSEERS, Level, Role

INVITATION_DAYS = 7
MOST_OPEN_INVITATIONS = 100


@dataclass(frozen=True)
class Invited:
    """`link` is given only if no email went, for the inviter to pass on."""

    invitation: Invitation
    link: str | None


def manages(actor: Actor, participant: Participant) -> bool:
    """A participant's administrators manage its users. So do the operator's, who let the first one in."""
    ours = participant == actor.participant or actor.role == Role.OPERATOR
    return actor.is_administrator and ours and participant.program_id == actor.program.pk


def _require_manager(actor: Actor, participant: Participant) -> None:
    actor.require_administrator(*EVERYONE, to="manage users")
    if not manages(actor, participant):
        raise Refusal("not-permitted", "You may manage only your own organisation's users.")


def _check_level(level: str) -> None:
    if level not in Level.values:
        raise Refusal("bad-field", f"level must be one of {', '.join(Level.values)}, not {level!r}.")


def invite(actor: Actor, participant: Participant, email: str, level: str) -> Invited:
    """Replaces any earlier invitation of the participant to that address. Whether it has an account is not asked."""
    _require_manager(actor, participant)
    _check_level(level)
    check_email(email)
    program, token = actor.program, secrets.token_urlsafe(32)
    with locked(program):
        participant.invitations.filter(email__iexact=email).delete()
        if participant.invitations.count() >= MOST_OPEN_INVITATIONS:
            raise Refusal("too-many", f"At most {MOST_OPEN_INVITATIONS} invitations can be open. Cancel some first.")
        invitation = Invitation.unscoped.create(
            program=program,
            participant=participant,
            email=email,
            level=level,
            token_hash=digest_of(token),
            invited_by=actor.user,
            expires_at=timezone.now() + timedelta(days=INVITATION_DAYS),
        )
        audit.record(actor, "invite", invitation, after={"email": email, "level": level}, concerns=participant)
    link = public_url("accept-invitation", token)
    context = {"invitation": invitation, "link": link, "days": INVITATION_DAYS}
    subject = f"You are invited to {program.name}"
    mailed = not program.is_sandbox and send(email, subject, "registration/mail/invitation.txt", context)
    return Invited(invitation, None if mailed else link)


def cancel_invitation(actor: Actor, invitation: Invitation) -> None:
    participant = invitation.participant
    _require_manager(actor, participant)
    with locked(actor.program):
        audit.record(actor, "cancel-invitation", invitation, before={"email": invitation.email}, concerns=participant)
        invitation.delete()


def open_invitation(token: str) -> Invitation | None:
    invitations = Invitation.unscoped.select_related("program", "participant")
    return invitations.filter(token_hash=digest_of(token), expires_at__gt=timezone.now()).first()


def accept_invitation(invitation: Invitation, user: User) -> Membership:
    program = invitation.program
    with locked(program):
        if Membership.of(program).filter(user=user).exists():
            raise Refusal("duplicate", "Your account is already in this program, and can act for only one party in it.")
        if not Invitation.of(program).filter(pk=invitation.pk).delete()[0]:
            raise Refusal("not-permitted", "This invitation has been used or cancelled. Ask for a new one.")
        membership = Membership.unscoped.create(
            program=program, participant=invitation.participant, user=user, level=invitation.level
        )
        after = {"user": user.username, "invited": invitation.email, "level": invitation.level}
        audit.record(membership.actor("web"), "accept-invitation", membership, after=after)
    return membership


def _step_down(membership: Membership) -> None:
    """Someone must be left to manage the users, and a former administrator's links must let no one in."""
    participant = membership.participant
    administrators = participant.memberships.filter(level=Level.ADMINISTRATOR)
    if list(administrators) == [membership]:
        raise Refusal("last-administrator", "This is the only administrator. Make another user one first.")
    Invitation.of(participant.program).filter(invited_by=membership.user).delete()


def set_level(actor: Actor, membership: Membership, level: str) -> None:
    _require_manager(actor, membership.participant)
    _check_level(level)
    with locked(actor.program):
        if level != Level.ADMINISTRATOR:
            _step_down(membership)
        name = membership.user.username
        before, membership.level = {"user": name, "level": membership.level}, level
        membership.save(update_fields=["level"])
        after = {"user": name, "level": level}
        audit.record(actor, "set-level", membership, before=before, after=after, concerns=membership.participant)


def remove_member(actor: Actor, membership: Membership) -> None:
    _require_manager(actor, membership.participant)
    with locked(actor.program):
        if membership.participant == actor.participant:
            _step_down(membership)
        else:
            # The operator may shut out even a last administrator, since it can invite another.
            Invitation.of(actor.program).filter(invited_by=membership.user).delete()
        before = {"user": membership.user.username, "level": membership.level}
        audit.record(actor, "remove-member", membership, before=before, concerns=membership.participant)
        membership.delete()


def require_second_factor(actor: Actor, required: bool) -> None:
    """Set whether every user of the sponsor's programs must sign in with a second factor."""
    actor.require_administrator(*OVERSEERS, to="set how users sign in")
    if required and actor.user and not actor.user.has_second_factor:
        raise Refusal("bad-setting", "Set up your own second factor first, under Your account.")
    sponsor = actor.program.sponsor
    with locked(actor.program):
        before, sponsor.requires_second_factor = sponsor.requires_second_factor, required
        sponsor.save(update_fields=["requires_second_factor"])
        audit.record(actor, "require-second-factor", sponsor, before={"required": before}, after={"required": required})
