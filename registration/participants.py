"""Registering participants."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from drp.common.hours import DAY, month_of
from drp.common.refusals import Refusal
from drp.common.validation import Fields, Name, validated
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Enrolment, Membership, Participant, Program, User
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
        check_email(email)
    with locked(program):
        if Participant.of(program).filter(name=basics["name"]).exists():
            raise Refusal("duplicate", f"The program already has a participant named {name}.")
        _check_zones(program, role, zones)
        participant = Participant.unscoped.create(program=program, email=email, details=fields, **basics)
        audit.record(actor, "add-participant", participant, after=_logged(participant), concerns=participant)
    return participant


def change_participant(
    actor: Actor, participant: Participant, *, name: str, zones: Sequence[str], email: str, details: Mapping[str, Any]
) -> None:
    """Its role never changes. Its zones and fields bear on money, so they are fixed once a past month used them."""
    actor.require(Role.OPERATOR, to="change participants")
    program = actor.program
    basics = validated(_Basics, {"name": name, "role": participant.role, "zones": zones}, "bad-field")
    fields = validated(program.rulebook.participant_fields, details, "bad-field").model_dump(mode="json")
    if email:
        check_email(email)
    with locked(program):
        participant.refresh_from_db(from_queryset=Participant.of(program))
        if Participant.of(program).filter(name=basics.name).exclude(pk=participant.pk).exists():
            raise Refusal("duplicate", f"The program already has a participant named {name}.")
        _check_zones(program, participant.role, basics.zones, participant)
        month = month_of(program.today())
        past = Enrolment.in_force(program, program.first_date, month - DAY) if program.first_date < month else None
        if past is not None and past.filter(zone__in=set(participant.zones) - set(basics.zones)).exists():
            raise Refusal("in-use", "A zone that had facilities in a past month stays with its IOU.")
        if past is not None and fields != participant.details and past.filter(aggregator=participant).exists():
            raise Refusal("in-use", "It had facilities in a past month, which changing its terms would alter.")
        before = _logged(participant)
        participant.name, participant.zones = basics.name, basics.zones
        participant.email, participant.details = email, fields
        participant.save()
        changed = audit.differences(before, _logged(participant))
        audit.record(actor, "change-participant", participant, concerns=participant, **changed)


def _logged(participant: Participant) -> dict[str, Any]:
    return {name: getattr(participant, name) for name in ("name", "role", "zones", "email")} | participant.details


def add_member(actor: Actor, participant: Participant, user: User, level: str = Level.ADMINISTRATOR) -> Membership:
    actor.require(Role.OPERATOR, to="add users to a participant")
    with locked(actor.program):
        membership = Membership.unscoped.create(program=actor.program, participant=participant, user=user, level=level)
        audit.record(
            actor, "add-member", membership, after={"user": user.username, "level": level}, concerns=participant
        )
    return membership


def check_email(email: str) -> None:
    try:
        validate_email(email if len(email) <= 254 else "")
    except ValidationError:
        raise Refusal("bad-field", f"{email[:254]!r} is not an email address.") from None


def zones_of(program: Program) -> list[str] | None:
    """Every zone that the program has had or will have, or None if any name will do."""
    names = [rules.zone_names() for _, rules in program.calendar.rule_periods]
    return None if None in names else list(dict.fromkeys(zone for each in names for zone in each))


def check_zone(program: Program, zone: str, day: date) -> None:
    known = program.rules(day).zone_names()
    if known is not None and zone not in known:
        raise Refusal("bad-field", f"zone must be one of {', '.join(known)}, not {zone!r}.")


def _check_zones(program: Program, role: str, zones: Sequence[str], holder: Participant | None = None) -> None:
    if role != Role.IOU:
        if zones:
            raise Refusal("bad-field", "Only an IOU has zones.")
        return
    if not zones:
        raise Refusal("bad-field", "An IOU needs its zones.")
    known = zones_of(program)
    for zone in zones:
        if known is not None and zone not in known:
            raise Refusal("bad-field", f"zones must be among {', '.join(known)}, not {zone!r}.")
        if any(other != holder for other in Participant.of(program).filter(zones__contains=[zone])):
            raise Refusal("duplicate", f"The zone {zone} already has an IOU.")
