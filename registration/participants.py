"""Registering participants and their users."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from drp.common.refusals import Refusal
from drp.common.validation import Fields, Name, validated
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Membership, Participant, Program, User
from registration.roles import Level, Role


class _Basics(Fields):
    name: Name
    role: Role
    zones: list[Name]


def add_participant(
    actor: Actor,
    *,
    name: str,
    role: str,
    zones: Sequence[str] = (),
    email: str = "",
    details: Mapping[str, Any] | None = None,
) -> Participant:
    actor.require(Role.OPERATOR, to="register participants")
    program = actor.program
    basics = validated(_Basics, {"name": name, "role": role, "zones": zones}, "bad-field").model_dump(mode="json")
    fields = validated(program.rulebook.participant_fields, details or {}, "bad-field").model_dump(mode="json")
    if email:
        try:
            validate_email(email)
        except ValidationError:
            raise Refusal("bad-field", f"email {email!r} is not an email address.") from None
    with locked(program):
        if Participant.of(program).filter(name=basics["name"]).exists():
            raise Refusal("duplicate", f"The program already has a participant named {name}.")
        _check_zones(program, role, zones)
        participant = Participant.unscoped.create(program=program, email=email, details=fields, **basics)
        audit.record(actor, "add-participant", participant, after={**basics, "email": email, **fields})
    return participant


def add_member(actor: Actor, participant: Participant, user: User, level: str = Level.ADMINISTRATOR) -> Membership:
    actor.require(Role.OPERATOR, to="add users to a participant")
    with locked(actor.program):
        membership = Membership.unscoped.create(program=actor.program, participant=participant, user=user, level=level)
        audit.record(actor, "add-member", membership, after={"user": user.username, "level": level})
    return membership


def check_zone(program: Program, zone: str, day: date) -> None:
    known = program.rules(day).zone_names()
    if known is not None and zone not in known:
        raise Refusal("bad-field", f"zone must be one of {', '.join(known)}, not {zone!r}.")


def _check_zones(program: Program, role: str, zones: Sequence[str]) -> None:
    if role != Role.IOU:
        if zones:
            raise Refusal("bad-field", "Only an IOU has zones.")
        return
    if not zones:
        raise Refusal("bad-field", "An IOU needs its zones.")
    for zone in zones:
        check_zone(program, zone, program.last_date)
        if Participant.of(program).filter(zones__contains=[zone]).exists():
            raise Refusal("duplicate", f"The zone {zone} already has an IOU.")
