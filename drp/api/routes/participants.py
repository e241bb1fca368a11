"""Participants, their users and their tokens."""

from datetime import date
from functools import partial
from typing import Any, Literal

from django.db.models import QuerySet
from pydantic import Field

from drp.api import models as api_models
from drp.api import tokens
from drp.api.operations import operation
from drp.api.paging import Filter, by_id, by_text
from drp.api.resources import Resource, with_more
from drp.api.shapes import Id, Instant, Named, Shape, Text, at
from drp.common.validation import Day, Fields, Name
from registration import models
from registration.accounts import members
from registration.actors import Actor
from registration.locking import locked
from registration.parties import addresses, external_ids, participants
from registration.roles import ANY_ROLE, OVERSEERS, Level, Role


class ParticipantPeriod(Shape):
    first_date: date | None = at("start")
    last_date: date | None = at("end")
    zones: list[str]
    details: dict[str, Any]


class Participant(Shape):
    """A party to the program. Each sees itself, and the operator and the sponsor see all."""

    id: int
    name: str = Field(examples=["South Utility"])
    role: Role
    zones: list[str] = Field(description="An IOU's, in its last period.", examples=[["SCE1"]])
    email: str
    details: dict[str, Any] = Field(description="The rulebook's own fields, in its last period.")
    first_date: date | None = Field(description="Null if it takes part from the program's start.")
    last_date: date | None = Field(description="Null if it takes part to the program's end.")
    periods: list[ParticipantPeriod] = Field(description="Its zones and details from day to day, in order.")
    vendor_number: str = Field(description="Its number in accounts payable.", examples=["V-10442"])
    is_direct: bool = Field(description="An aggregator that stands for one customer, who is paid directly.")
    external_id: str = Field(description=external_ids.ABOUT, examples=["BP-7731"])
    address: str = Field(description=addresses.ABOUT, examples=["400 Main Street\nIrvine, CA 92614"])


class SavedParticipant(Participant):
    warnings: list[str] = Field(description="Each month that this may restate, or whose charges change payer.")


_KEYS = {"external_id", "address"}


class _Particulars(Fields):
    name: Name
    zones: list[Name] = []
    email: Text = ""
    details: dict[str, Any] = {}
    first_date: Day | None = Field(
        None,
        description="Null is the program's start. Left out, it stays; a new IOU joins today, and another party "
        "from the first of this month.",
    )
    last_date: Day | None = Field(None, description="Null is the program's end. Left out, it stays.")
    vendor_number: str | None = Field(None, description="Blank clears it. Left out or null, it stays.")
    external_id: external_ids.ExternalIdText | None = Field(None, description="Your own for it. It stays likewise.")
    address: addresses.Address | None = Field(None, description="Postal. It stays likewise.")

    def given(self, first_date: date | None, last_date: date | None) -> dict[str, Any]:
        """As the actions take them, with these dates for those that were left out."""
        values = {"first_date": first_date, "last_date": last_date}
        values |= {name: getattr(self, name) for name in values.keys() & self.model_fields_set}
        rest = {name: value for name, value in self if name not in values and name not in _KEYS}
        return rest | {"dates": participants.Dates(*values.values())}


class ParticipantChange(_Particulars):
    from_date: Day | None = Field(None, description="When the zones and details start. Today, unless given.")


class NewParticipant(_Particulars):
    role: Role


def _participants(actor: Actor) -> QuerySet[models.Participant]:
    rows = models.Participant.visible_to(actor).prefetch_related("earlier_terms")
    return rows.annotate(external_id=external_ids.external_id_of(actor, "participant"))


PARTICIPANTS = Resource(
    "participants",
    models.Participant,
    Participant,
    _participants,
    {"role": Filter(Role, "role")} | by_text("name", "external_id"),
)


def _with_keys(actor: Actor, row: models.Participant, body: _Particulars, warnings: list[str]) -> Any:
    if body.external_id is not None:
        external_ids.set_external_ids(actor, "participant", {row.pk: body.external_id})
    if body.address is not None:
        addresses.set_participant_address(actor, row, body.address)
    return with_more(PARTICIPANTS.shown(actor, row.pk), warnings=warnings)


def _changes_only_keys(row: models.Participant, body: ParticipantChange) -> bool:
    given = body.model_fields_set
    return bool(given & _KEYS) and all(getattr(body, name) == getattr(row, name, None) for name in given - _KEYS)


@operation(
    "POST",
    "participants/",
    SavedParticipant,
    status=201,
    example={"name": "Cedar Flex", "role": "aggregator", "email": "desk@example.com"},
)
def add_participant(actor: Actor, body: NewParticipant) -> Any:
    """Register a participant, as the operator."""
    with locked(actor.program):
        given = body.given(participants.usual_first_date(actor.program, body.role, body.zones), None)
        warnings = participants.plan_addition(actor, **given).money_moved()
        return _with_keys(actor, participants.add_participant(actor, **given), body, warnings)


@PARTICIPANTS.on_row(
    "PUT",
    answer=SavedParticipant,
    resets=("zones", "email", "details"),
    example={"name": "Cedar Flexibility", "email": "desk@example.com"},
)
def change_participant(actor: Actor, row: models.Participant, body: ParticipantChange) -> Any:
    """Replace what is recorded of a participant, as the operator.

    A party may set its own `external_id`, and its administrator its `address`, if the rest is as it stands.
    """
    with locked(actor.program):
        row.refresh_from_db()
        if actor.role not in OVERSEERS and _changes_only_keys(row, body):
            return _with_keys(actor, row, body, [])
        given = body.given(row.first_date, row.last_date)
        warnings = participants.plan_change(actor, row, **given).money_moved()
        participants.change_participant(actor, row, **given)
        return _with_keys(actor, row, body, warnings)


def participant_given(actor: Actor, pk: int | None) -> models.Participant:
    """The one that a body names, or else the actor's own."""
    return PARTICIPANTS.found(actor, pk) if pk else actor.party


_MONEY = "Whether, unless read-only, the user may move money."
_ORDERS = "Whether, unless read-only, the user may give orders."


class Member(Shape):
    """A user who acts for a participant."""

    id: int
    participant: Named
    username: str = at("user.username")
    email: str = at("user.email")
    level: Level
    has_second_factor: bool = at("user.has_second_factor")
    money_permission: bool = Field(description=_MONEY)
    orders_permission: bool = Field(description=_ORDERS)


class MemberChange(Fields):
    level: Level
    money_permission: bool | None = Field(None, description="Left out, it stays as it is.")
    orders_permission: bool | None = Field(None, description="Left out, it stays as it is.")


def _not_customers(model: Any, actor: Actor) -> QuerySet[Any]:
    """Each of these names a row of `participants`. A customer's are with the customer."""
    return model.visible_to(actor).exclude(participant__role=Role.CUSTOMER).select_related("participant")


MEMBERS = Resource(
    "members",
    models.Membership,
    Member,
    lambda actor: _not_customers(models.Membership, actor).select_related("user"),
    by_id(participant="participant"),
)


@MEMBERS.change("PUT", example={"level": "administrator"})
def set_level(actor: Actor, row: models.Membership, body: MemberChange) -> None:
    """Change what a user may do, as an administrator."""
    steps = [
        lambda: members.set_permissions(actor, row, money=body.money_permission, orders=body.orders_permission),
        lambda: members.set_level(actor, row, body.level),
    ]
    with locked(actor.program):
        # In the order in which the user is not an approver for a moment in between.
        for step in reversed(steps) if body.level == Level.READ_ONLY else steps:
            step()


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
    money_permission: bool = Field(description=_MONEY)
    orders_permission: bool = Field(description=_ORDERS)


class SentInvitation(Invitation):
    link: str | None = Field(description="Given only if no email went, for you to pass on.")


class NewInvitation(Fields):
    email: Name
    level: Level
    participant: Id | None = Field(None, description="Your own, unless the operator names another.")
    money_permission: bool | None = Field(
        None, description="Left out, it is given, except to a trader or a reader where anything needs approval."
    )
    orders_permission: bool = True


INVITATIONS = Resource("invitations", models.Invitation, Invitation, partial(_not_customers, models.Invitation))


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
    party = participant_given(actor, body.participant)
    invited = members.invite(
        actor, party, body.email, body.level, money=body.money_permission, orders=body.orders_permission
    )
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
    role: Role = at("membership.participant.role", description="The one role in which it acts.")


TOKENS = Resource("tokens", api_models.Token, Token, tokens.tokens_of, readers=ANY_ROLE)


@TOKENS.change("POST", "revoke/")
def revoke_token(actor: Actor, row: api_models.Token) -> None:
    """Revoke a token."""
    tokens.revoke_token(actor, row)
