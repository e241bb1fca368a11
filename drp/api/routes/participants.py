"""Participants, their users and their tokens."""

from typing import Any, Literal

from pydantic import Field

from drp.api import models as api_models
from drp.api import tokens
from drp.api.operations import operation
from drp.api.paging import Filter, by_id, by_text
from drp.api.resources import Resource, visible, with_more
from drp.api.shapes import Id, Instant, Named, Shape, Text, at
from drp.common.validation import Fields, Name
from registration import members, models, participants
from registration.actors import Actor
from registration.roles import Level, Role


class Participant(Shape):
    """A party to the program. Each sees itself, and the operator and the sponsor see all."""

    id: int
    name: str = Field(examples=["South Utility"])
    role: Role
    zones: list[str] = Field(description="An IOU's.", examples=[["SCE1"]])
    email: str
    details: dict[str, Any] = Field(description="The rulebook's own fields.")


class ParticipantChange(Fields):
    name: Name
    zones: list[Name] = []
    email: Text = ""
    details: dict[str, Any] = {}


class NewParticipant(ParticipantChange):
    role: Role


PARTICIPANTS = Resource(
    "participants",
    models.Participant,
    Participant,
    visible(models.Participant),
    {"role": Filter(Role, "role")} | by_text("name"),
)


@PARTICIPANTS.create(example={"name": "Cedar Flex", "role": "aggregator", "email": "desk@example.com"})
def add_participant(actor: Actor, body: NewParticipant) -> models.Participant:
    """Register a participant, as the operator."""
    return participants.add_participant(actor, **dict(body))


@PARTICIPANTS.change("PUT", example={"name": "Cedar Flexibility", "email": "desk@example.com"})
def change_participant(actor: Actor, row: models.Participant, body: ParticipantChange) -> None:
    """Replace what is recorded of a participant, as the operator."""
    participants.change_participant(actor, row, **dict(body))


def participant_given(actor: Actor, pk: int | None) -> models.Participant:
    """The one that a body names, or else the actor's own."""
    return PARTICIPANTS.found(actor, pk) if pk else actor.party


class Member(Shape):
    """A user who acts for a participant."""

    id: int
    participant: Named
    username: str = at("user.username")
    email: str = at("user.email")
    level: Level
    has_second_factor: bool = at("user.has_second_factor")


class MemberChange(Fields):
    level: Level


MEMBERS = Resource(
    "members",
    models.Membership,
    Member,
    visible(models.Membership, "participant", "user"),
    by_id(participant="participant"),
)


@MEMBERS.change("PUT", example={"level": "administrator"})
def set_level(actor: Actor, row: models.Membership, body: MemberChange) -> None:
    """Change what a user may do, as an administrator."""
    members.set_level(actor, row, body.level)


@MEMBERS.on_row("DELETE")
def remove_member(actor: Actor, row: models.Membership) -> None:
    """Remove a user, and so its tokens and contacts, as an administrator."""
    members.remove_member(actor, row)


class Invitation(Shape):
    """An unused link that makes whoever opens it a member."""

    id: int
    participant: Named
    email: str
    level: Level
    expires_at: Instant


class SentInvitation(Invitation):
    link: str | None = Field(description="Given only if no email went, for you to pass on.")


class NewInvitation(Fields):
    email: Name
    level: Level
    participant: Id | None = Field(None, description="Your own, unless the operator names another.")


INVITATIONS = Resource("invitations", models.Invitation, Invitation, visible(models.Invitation, "participant"))


@operation(
    "POST",
    "invitations/",
    SentInvitation,
    status=201,
    example={"email": "desk@example.com", "level": "trader"},
    is_slow=True,
)
def invite(actor: Actor, body: NewInvitation) -> Any:
    """Invite a user, as an administrator.

    It replaces an earlier invitation to the same address.
    """
    invited = members.invite(actor, participant_given(actor, body.participant), body.email, body.level)
    return with_more(invited.invitation, link=invited.link)


@INVITATIONS.on_row("DELETE")
def cancel_invitation(actor: Actor, row: models.Invitation) -> None:
    """Cancel an invitation, as an administrator."""
    members.cancel_invitation(actor, row)


class Token(Shape):
    """A user sees its own, and an administrator its organisation's. No token can make another."""

    id: int
    name: str
    username: str = at("membership.user.username")
    ending: str = Field(description="Its last four characters.")
    may_write: bool
    status: Literal["active", "expired", "revoked"]
    created_at: Instant
    expires_at: Instant
    used_at: Instant | None


TOKENS = Resource("tokens", api_models.Token, Token, tokens.tokens_of)


@TOKENS.change("POST", "revoke/")
def revoke_token(actor: Actor, row: api_models.Token) -> None:
    """Revoke a token."""
    tokens.revoke_token(actor, row)
