"""Registering participants."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db.models import Q, QuerySet

from drp.common.hours import DAY, month_of
from drp.common.refusals import Refusal
from drp.common.validation import Fields, Name, validated
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Enrolment, Membership, Participant, Program, User
from registration.models.periods import Period, redated, with_terms
from registration.parties.participation import DATED_ROLES, Participation, has_past, ious_of
from registration.parties.vendor_numbers import checked_vendor_number
from registration.roles import Level, Role

MOST_DIRECT_OFFERED = 200


class _Basics(Fields):
    name: Name
    role: Role
    zones: list[Name]


class Dates(NamedTuple):
    """The first and last day of a party's part. None is the program's start, or its end."""

    first: date | None
    last: date | None


def plan_addition(
    actor: Actor,
    *,
    name: str,
    role: str,
    zones: Sequence[str] = (),
    email: str = "",
    details: Mapping[str, Any] | None = None,
    dates: Dates | None = None,
    vendor_number: str | None = None,
) -> Participation:
    """Check a new participant, and store nothing. With no `dates`, it takes part from `usual_first_date`."""
    actor.require(Role.OPERATOR, to="register participants")
    if vendor_number and vendor_number.strip():
        actor.require_money(Role.OPERATOR, to="give a vendor number")
    program = actor.program
    participant = Participant(program=program, role=role, vendor_number=checked_vendor_number(vendor_number or ""))
    zones, details = _take_particulars(participant, name, zones, email, details or {})
    first, last = _checked_dates(participant, dates or Dates(usual_first_date(program, role, zones), None))
    plan = Participation(program, participant, [], [Period(first, last, zones, details)])
    plan.check()
    return plan


def add_participant(actor: Actor, **given: Any) -> Participant:
    """It takes what `plan_addition` does."""
    with locked(actor.program):
        plan = plan_addition(actor, **given)
        plan.store()
        participant = plan.participant
        audit.record(actor, "add-participant", participant, after=_logged(participant), concerns=participant)
    return participant


def usual_first_date(program: Program, role: str, zones: Collection[str] = ()) -> date | None:
    """The first of this month. For an IOU, which pays day by day, today or the day after another leaves its zones.

    With no past to keep, it is the program's start.
    """
    joined = program.today() if role == Role.IOU else month_of(program.today())
    held = [each for iou in ious_of(program) for each in iou.periods if each.end and set(each.zones) & set(zones)]
    days = [each.last_date + DAY for each in held]
    return max([*days, joined] if role in DATED_ROLES and has_past(program, joined) else days, default=None)


def plan_change(
    actor: Actor,
    participant: Participant,
    *,
    name: str,
    zones: Sequence[str],
    email: str,
    details: Mapping[str, Any],
    dates: Dates | None = None,
    from_date: date | None = None,
    vendor_number: str | None = None,
) -> Participation:
    """Check a change, and store nothing. Its role never changes, and it keeps `dates` or a `vendor_number` not given.

    The zones and details hold from `from_date`. With none, those that differ from the latest hold from today.
    """
    actor.require(Role.OPERATOR, to="change participants")
    program = actor.program
    changed = Participant.of(program).get(pk=participant.pk)
    changed.program, before = program, changed.periods
    if vendor_number is not None:
        if vendor_number.strip() != changed.vendor_number:
            actor.require_money(Role.OPERATOR, to="change a vendor number")
        changed.vendor_number = checked_vendor_number(vendor_number)
    zones, details = _take_particulars(changed, name, zones, email, details)
    first, last = _checked_dates(changed, dates or Dates(changed.first_date, changed.last_date))
    after = redated(before, first, last)
    if from_date or before[-1].terms != (set(zones), details):
        day = from_date or _usual_change_date(changed, zones, details)
        if day > last:
            raise Refusal("bad-field", f"from_date must be no later than its last day, {last}, not {day}.")
        after = with_terms(after, _start(program, _checked_day("from_date", day)), zones, details)
    plan = Participation(program, changed, before, after)
    plan.check()
    return plan


def change_participant(actor: Actor, participant: Participant, **given: Any) -> None:
    """It takes what `plan_change` does. A new name holds from today."""
    program = actor.program
    with locked(program):
        plan = plan_change(actor, participant, **given)
        participant.refresh_from_db(from_queryset=Participant.of(program))
        before, yesterday = _logged(participant), program.today() - DAY
        if plan.participant.name != participant.name and program.first_date <= yesterday:
            participant.former_names.get_or_create(
                program=program, last_date=yesterday, defaults={"name": participant.name}
            )
        plan.store()
        participant.refresh_from_db()
        changed = audit.differences(before, _logged(participant))
        audit.record(actor, "change-participant", participant, concerns=participant, **changed)


def add_former_name(actor: Actor, participant: Participant, name: str, last_date: date) -> None:
    """Record a name that it held before the program was loaded, such as from a season folder."""
    actor.require(Role.OPERATOR, to="change participants")
    name = validated(_Basics, {"name": name, "role": participant.role, "zones": []}, "bad-field").name
    with locked(actor.program):
        if participant.former_names.filter(last_date=last_date).exists():
            raise Refusal("duplicate", f"{participant} already has a name until {last_date}.")
        participant.former_names.create(program=actor.program, name=name, last_date=last_date)
        after = {"former name": name, "held until": last_date}
        audit.record(actor, "change-participant", participant, after=after, concerns=participant)


def _take_particulars(
    participant: Participant, name: str, zones: Sequence[str], email: str, details: Mapping[str, Any]
) -> tuple[list[str], dict[str, Any]]:
    """Give it the name and address in memory. Returns the zones and details, as they are stored."""
    program = participant.program
    basics = validated(_Basics, {"name": name, "role": participant.role, "zones": zones}, "bad-field")
    if basics.role == Role.CUSTOMER:
        raise Refusal("bad-field", "role cannot be customer. A customer comes with the enrolment of its facility.")
    fields = validated(program.rulebook.participant_fields, details, "bad-field").model_dump(mode="json")
    if email:
        check_email(email)
    if Participant.of(program).filter(name=basics.name).exclude(pk=participant.pk).exists():
        raise Refusal("duplicate", f"The program already has a participant named {name}.")
    _check_zones(program, basics.role, basics.zones)
    participant.name, participant.role, participant.email = basics.name, basics.role.value, email
    return basics.zones, fields


def _checked_dates(participant: Participant, dates: Dates) -> tuple[date, date]:
    program = participant.program
    if any(dates) and participant.role not in DATED_ROLES:
        raise Refusal("bad-field", "Only an aggregator, an IOU and an ESP have a first and a last day.")
    first = _start(program, _checked_day("first_date", dates.first)) if dates.first else date.min
    last = _checked_day("last_date", dates.last) if dates.last else date.max
    if last < (earliest := max(first, program.first_date)):
        raise Refusal("bad-field", f"Its last day, {last}, is before its first, {earliest}.")
    return first, last


def _checked_day(field: str, day: date) -> date:
    if not 1971 <= day.year <= 2199:
        raise Refusal("bad-field", f"{field} must be in the years 1971 to 2199, not {day}.")
    return day


def _start(program: Program, day: date) -> date:
    return day if day > program.first_date else date.min


def _usual_change_date(participant: Participant, zones: Collection[str], details: Mapping[str, Any]) -> date:
    """Today. Where a past month used what would go, only the operator can say whether that month was wrong."""
    program, today = participant.program, participant.program.today()
    if has_past(program, month_of(today)):
        past = Enrolment.in_force(program, program.first_date, month_of(today) - DAY)
        ask = "Give the day from which that changes (from_date)."
        if past.filter(zone__in=set(participant.zones_on(today)) - set(zones)).exists():
            raise Refusal("in-use", f"A zone that it would lose had facilities in a past month. {ask}")
        if details != participant.details_on(today) and past.filter(aggregator=participant).exists():
            raise Refusal("in-use", f"It had facilities in a past month, under its present terms. {ask}")
    return today if has_past(program, today) else program.first_date


def _logged(participant: Participant) -> dict[str, Any]:
    earlier = [{"until": each.last_date, "zones": each.zones, **each.details} for each in participant.periods[:-1]]
    dates = {"from": participant.first_date, "until": participant.last_date, "earlier": earlier}
    plain = {name: getattr(participant, name) for name in ("name", "role", "zones", "email", "vendor_number")}
    return plain | participant.details | dates


def add_member(actor: Actor, participant: Participant, user: User, level: str = Level.ADMINISTRATOR) -> Membership:
    actor.require(Role.OPERATOR, to="add users to a participant")
    with locked(actor.program):
        membership = Membership.unscoped.create(program=actor.program, participant=participant, user=user, level=level)
        after = {"user": user.username, "level": level}
        audit.record(actor, "add-member", membership, after=after, concerns=participant.aggregator or participant)
    return membership


def for_a_picker(parties: QuerySet[Participant]) -> QuerySet[Participant]:
    """Of the customers that are their own aggregators, who may be thousands, only the latest."""
    latest = parties.filter(is_direct=True).order_by("-pk").values("pk")[:MOST_DIRECT_OFFERED]
    return parties.filter(Q(is_direct=False) | Q(pk__in=latest))


def check_email(email: str) -> None:
    try:
        validate_email(email if len(email) <= 254 else "")
    except ValidationError:
        raise Refusal("bad-field", f"{email[:254]!r} is not an email address.") from None


def zones_of(program: Program) -> list[str] | None:
    """Every zone that the program has had or will have, or None if any name will do."""
    names = [rules.zone_names() for _, rules in program.calendar.rule_periods]
    return None if None in names else list(dict.fromkeys(zone for each in names for zone in each or ()))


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
        raise Refusal("bad-field", "An IOU needs its zones. To take them all away, give it a last day.")
    known = zones_of(program)
    for zone in zones:
        if known is not None and zone not in known:
            raise Refusal("bad-field", f"zones must be among {', '.join(known)}, not {zone!r}.")
