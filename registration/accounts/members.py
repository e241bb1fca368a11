"""A participant's users, and invitations to become one."""

import secrets
from dataclasses import dataclass
from datetime import timedelta

from django.db.models import QuerySet
from django.template.defaultfilters import pluralize
from django.utils import timezone

from drp.common.credentials import digest_of
from drp.common.refusals import Refusal
from registration import audit
from registration.access import public_url
from registration.accounts.approver_changes import effects_of_losing, watching_approvers
from registration.accounts.departures import depart, sent_by
from registration.accounts.disclosures import concerned, disclose
from registration.accounts.mail import send
from registration.actors import Actor
from registration.locking import locked
from registration.models import Controls, Invitation, Membership, Participant, User
from registration.parties.participants import add_member, check_email
from registration.roles import EVERYONE, OVERSEERS, Level, Role

INVITATION_DAYS = 7
MOST_OPEN_INVITATIONS = 100


@dataclass(frozen=True)
class Invited:
    """`link` is given only if no email went, for the inviter to pass on."""

    invitation: Invitation
    link: str | None


def manages(actor: Actor, participant: Participant) -> bool:
    """A participant's administrators manage its users, and an aggregator's its customers'.

    So do the operator's, who let the first one in.
    """
    ours = actor.participant == concerned(participant) or actor.role == Role.OPERATOR
    return actor.is_administrator and ours and participant.program_id == actor.program.pk


def _require_manager(actor: Actor, participant: Participant) -> None:
    actor.require_administrator(*EVERYONE, to="manage users")
    if not manages(actor, participant):
        raise Refusal("not-permitted", "You may manage only your own organisation's users.")


def _check_level(level: str) -> None:
    if level not in Level.values:
        raise Refusal("bad-field", f"level must be one of {', '.join(Level.values)}, not {level!r}.")


def _permissions(holder: Membership | Invitation) -> dict[str, bool]:
    return {"money_permission": holder.money_permission, "orders_permission": holder.orders_permission}


def effects_of_inviting(actor: Actor, participant: Participant, email: str) -> list[str]:
    _require_manager(actor, participant)
    effects = []
    if participant.invitations.filter(email__iexact=email, expires_at__gt=timezone.now()).exists():
        effects.append(f"{email} is already invited. That link stops working, and a new one is made.")
    for membership in participant.memberships.filter(user__email__iexact=email).select_related("user").order_by("pk"):
        effects.append(f"{membership.user.username} already has that address. Accepting makes a second account.")
    return effects


def invite(
    actor: Actor, participant: Participant, email: str, level: str, *, money: bool | None = None, orders: bool = True
) -> Invited:
    """Replaces any earlier invitation of the participant to that address. Whether it has an account is not asked.

    Where anything needs approval, only an administrator has the `money` permission unless it is given.
    """
    _require_manager(actor, participant)
    _check_level(level)
    check_email(email)
    program, token = actor.program, secrets.token_urlsafe(32)
    with locked(program):
        participant.invitations.filter(email__iexact=email).delete()
        if participant.invitations.count() >= MOST_OPEN_INVITATIONS:
            raise Refusal("too-many", f"At most {MOST_OPEN_INVITATIONS} invitations can be open. Cancel some first.")
        if money is None:
            money = level == Level.ADMINISTRATOR or not Controls.current(program).approves_anything
        invitation = Invitation.unscoped.create(
            program=program,
            participant=participant,
            email=email,
            level=level,
            money_permission=money,
            orders_permission=orders,
            token_hash=digest_of(token),
            invited_by=actor.user,
            inviter=actor.participant,
            expires_at=timezone.now() + timedelta(days=INVITATION_DAYS),
        )
        withheld = {name: False for name, is_given in _permissions(invitation).items() if not is_given}
        after = {"email": email, "level": level, **withheld}
        audit.record(actor, "invite", invitation, after=after, concerns=concerned(participant))
    link = public_url("accept-invitation", token)
    context = {"invitation": invitation, "link": link, "days": INVITATION_DAYS}
    subject = f"You are invited to {program.name}"
    mailed = not program.is_sandbox and send(email, subject, "registration/mail/invitation.txt", context)
    if mailed:
        Invitation.of(program).filter(pk=invitation.pk).update(was_mailed=True)
    return Invited(invitation, None if mailed else link)


def cancel_invitation(actor: Actor, invitation: Invitation) -> None:
    participant = invitation.participant
    _require_manager(actor, participant)
    with locked(actor.program):
        if not participant.invitations.filter(pk=invitation.pk).exists():
            raise Refusal("not-found", "That invitation has been accepted, replaced or cancelled.")
        audit.record(
            actor, "cancel-invitation", invitation, before={"email": invitation.email}, concerns=concerned(participant)
        )
        invitation.delete()


def open_invitation(token: str) -> Invitation | None:
    invitations = Invitation.unscoped.select_related("program", "participant")
    return invitations.filter(token_hash=digest_of(token), expires_at__gt=timezone.now()).first()


def accept_invitation(invitation: Invitation, user: User) -> Membership:
    program, party = invitation.program, invitation.participant
    with locked(program) as now, watching_approvers(party, invitation.invited_by):
        if party.memberships.filter(user=user).exists():
            raise Refusal("duplicate", f"Your account already acts for {party}.")
        if not Invitation.of(program).filter(pk=invitation.pk).delete()[0]:
            raise Refusal("not-permitted", "This invitation has been used or cancelled. Ask for a new one.")
        membership = Membership.unscoped.create(
            program=program,
            participant=party,
            user=user,
            level=invitation.level,
            invited_by=invitation.invited_by,
            joined_at=now,
            **_permissions(invitation),
        )
        if invitation.was_mailed and invitation.email.lower() == user.email.lower():
            user.has_verified_email = True
            user.save(update_fields=["has_verified_email"])
        after = {"user": user.username, "invited": invitation.email, "level": invitation.level}
        audit.record(membership.actor("web"), "accept-invitation", membership, after=after, concerns=party.aggregator)
        disclose(membership, invitation)
        _join_own_aggregator(membership)
    return membership


def _join_own_aggregator(joined: Membership) -> None:
    """The first user of a customer that is its own aggregator acts as that too, to nominate and to be paid."""
    payee = joined.participant.aggregator
    if payee and payee.is_direct and not payee.memberships.exists():
        add_member(Actor.system(joined.program, "sign-up"), payee, joined.user, joined.level)


def _current(membership: Membership) -> Membership:
    current = Membership.of(membership.program).select_related("user", "participant").filter(pk=membership.pk).first()
    if current is None:
        raise Refusal("not-found", "That user has been removed.")
    return current


def _keep_an_administrator(membership: Membership) -> None:
    if list(membership.participant.memberships.filter(level=Level.ADMINISTRATOR)) == [membership]:
        raise Refusal("last-administrator", "This is the only administrator. Make another user one first.")


def check_level_change(actor: Actor, membership: Membership, level: str) -> None:
    _require_manager(actor, membership.participant)
    _check_level(level)
    if level != Level.ADMINISTRATOR:
        _keep_an_administrator(membership)


def _invitations_lost(membership: Membership, level: str) -> QuerySet[Invitation]:
    """The invitations to cancel when an administrator is demoted, so that its links let no one in."""
    sent = Invitation.of(membership.program).filter(sent_by(membership)).order_by("email")
    return sent.none() if level == Level.ADMINISTRATOR else sent


def effects_of_level(actor: Actor, membership: Membership, level: str) -> list[str]:
    effects = []
    if emails := list(_invitations_lost(membership, level).values_list("email", flat=True)):
        effects.append(f"These invitations are cancelled: {', '.join(emails)}.")
    if level == Level.READ_ONLY != membership.level:
        effects.append(f"{membership.user.username} can change nothing more, and neither can that user's API tokens.")
        effects += effects_of_losing(actor, membership)
    if membership.level == Level.READ_ONLY != level:
        effects.append(f"{membership.user.username} can then make changes in the name of {membership.participant}.")
    if level == Level.ADMINISTRATOR != membership.level:
        effects.append(f"{membership.user.username} can then invite and remove users, and change their levels.")
    if (membership.user, membership.participant) == (actor.user, actor.participant) and level != Level.ADMINISTRATOR:
        effects.append("You can no longer manage users, so only another administrator can undo this.")
    return effects


def set_level(actor: Actor, membership: Membership, level: str) -> None:
    with locked(actor.program), watching_approvers(membership.participant, actor.user):
        check_level_change(actor, membership, level)
        _invitations_lost(membership, level).delete()
        name = membership.user.username
        before, membership.level = {"user": name, "level": _current(membership).level}, level
        membership.save(update_fields=["level"])
        after = {"user": name, "level": level}
        audit.record(
            actor, "set-level", membership, before=before, after=after, concerns=concerned(membership.participant)
        )


def effects_of_permissions(actor: Actor, membership: Membership, *, money: bool) -> list[str]:
    _require_manager(actor, membership.participant)
    return [] if money else effects_of_losing(actor, membership)


def set_permissions(actor: Actor, membership: Membership, *, money: bool | None, orders: bool | None) -> None:
    """One that is None stays as it is. They hold for the user's tokens too, at once."""
    _require_manager(actor, membership.participant)
    with locked(actor.program), watching_approvers(membership.participant, actor.user):
        before = _permissions(_current(membership))
        membership.money_permission = before["money_permission"] if money is None else money
        membership.orders_permission = before["orders_permission"] if orders is None else orders
        if before != (after := _permissions(membership)):
            membership.save(update_fields=list(after))
            user, party = {"user": membership.user.username}, concerned(membership.participant)
            audit.record(actor, "set-permissions", membership, before=user | before, after=user | after, concerns=party)


def check_removal(actor: Actor, membership: Membership) -> None:
    _require_manager(actor, membership.participant)
    # The operator may shut out even another's last administrator, since it can invite a new one.
    if membership.participant == actor.participant:
        _keep_an_administrator(membership)


def remove_member(actor: Actor, membership: Membership) -> None:
    with locked(actor.program), watching_approvers(membership.participant, actor.user):
        check_removal(actor, membership)
        membership = _current(membership)
        depart(actor, membership)
        before = {"user": membership.user.username, "level": membership.level}
        audit.record(actor, "remove-member", membership, before=before, concerns=concerned(membership.participant))
        membership.delete()


def effects_of_requiring_second_factor(actor: Actor) -> list[str]:
    sponsor = actor.program.sponsor
    _check_second_factor_policy(actor, required=True)
    lacking = User.objects.filter(memberships__program__sponsor=sponsor, has_second_factor=False).distinct().count()
    if sponsor.requires_second_factor or not lacking:
        return []
    who = f"{lacking:,} {pluralize(lacking, 'user has,users have')}"
    return [f"{who} no second factor. Until they set one up, they and their API tokens are shut out."]


def _check_second_factor_policy(actor: Actor, *, required: bool) -> None:
    actor.require_administrator(*OVERSEERS, to="set how users sign in")
    if required and actor.user and not actor.user.has_second_factor:
        raise Refusal("bad-setting", "Set up your own second factor first, under Your account.")


def require_second_factor(actor: Actor, required: bool) -> None:
    """Set whether every user of the sponsor's programs must sign in with a second factor."""
    _check_second_factor_policy(actor, required=required)
    sponsor = actor.program.sponsor
    with locked(actor.program):
        before, sponsor.requires_second_factor = sponsor.requires_second_factor, required
        sponsor.save(update_fields=["requires_second_factor"])
        audit.record(actor, "require-second-factor", sponsor, before={"required": before}, after={"required": required})
