"""What follows when a user leaves a participant. An app above registration gives its `HANDLER` in its `departures`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from django.db.models import Q, QuerySet

from registration import audit
from registration.accounts.reset_links import void_reset_links
from registration.actors import Actor
from registration.extensions import app_modules
from registration.models import Invitation, Membership, Participant
from registration.roles import Level, Role


@dataclass(frozen=True)
class Departure:
    """`address` is the user's email, unless a colleague who stays has it too.

    `old_email` and `new_email` are the participant's own, before and after.
    """

    membership: Membership
    address: str
    old_email: str
    new_email: str


@dataclass(frozen=True)
class DepartureHandler:
    """An app's part when a user leaves: `describe` lists its effects, and `carry_out` does what no cascade does."""

    describe: Callable[[Departure], list[str]]
    carry_out: Callable[[Actor, Departure], None] | None = None


@cache
def _handlers() -> list[DepartureHandler]:
    return [module.HANDLER for module in app_modules("departures")]


def _departure(membership: Membership) -> Departure:
    party = Participant.unscoped.get(pk=membership.participant_id)
    staying = party.memberships.exclude(pk=membership.pk).exclude(user__email="")
    address = "" if staying.filter(user__email__iexact=membership.user.email).exists() else membership.user.email
    if not address or address.lower() != party.email.lower():
        return Departure(membership, address, party.email, party.email)
    heirs = staying.filter(level=Level.ADMINISTRATOR).order_by("pk").values_list("user__email", flat=True)
    return Departure(membership, address, party.email, heirs.first() or "")


def sent_by(membership: Membership) -> Q:
    """The invitations that the user sent in this role."""
    return Q(invited_by=membership.user, inviter=membership.participant_id)


def _invitations(departure: Departure) -> QuerySet[Invitation]:
    """Those that the user sent, and any that would let the user back in."""
    membership = departure.membership
    theirs = sent_by(membership) | Q(participant=membership.participant, email__iexact=departure.address)
    return Invitation.of(membership.program).filter(theirs)


def effects_of_departure(membership: Membership) -> list[str]:
    departure, party = _departure(membership), membership.participant
    effects = [f"{membership.user.username} loses access to {party} at once, and password reset links stop working."]
    administrators = party.memberships.exclude(pk=membership.pk).filter(level=Level.ADMINISTRATOR)
    if party.role != Role.CUSTOMER and not administrators.exists():
        effects.append(f"{party} is left with no administrator until the operator invites one.")
    if emails := list(_invitations(departure).order_by("email").values_list("email", flat=True)):
        effects.append(f"These invitations are cancelled: {', '.join(emails)}.")
    if departure.new_email != departure.old_email:
        fate = f"changes to {departure.new_email}" if departure.new_email else "is cleared"
        effects.append(f"The email of {party} is this user's, {departure.old_email}, so it {fate}.")
    return effects + [effect for handler in _handlers() for effect in handler.describe(departure)]


def depart(actor: Actor, membership: Membership) -> None:
    """Do all that `effects_of_departure` says, under the program's lock, before the membership is deleted."""
    departure, party = _departure(membership), membership.participant
    _invitations(departure).delete()
    void_reset_links(membership.user)
    party.email = departure.new_email
    if departure.new_email != departure.old_email:
        party.save(update_fields=["email"])
        before, after = {"email": departure.old_email}, {"email": departure.new_email}
        audit.record(actor, "change-participant", party, before=before, after=after, concerns=party)
    for handler in _handlers():
        if handler.carry_out:
            handler.carry_out(actor, departure)
