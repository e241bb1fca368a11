"""A copy of a program under other rules, on the same meters. It exists only in a transaction that is rolled back.

It has rows of its own for all that it writes or locks, so the real program never waits for it.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from datetime import date
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import Q

from drp.common.hours import DAY, hour_starts, month_of
from drp.designer.trial.events import Tried
from drp.designer.trial.plans import Plan
from drp.designer.trial.sites import Site, present_day
from markets.models import InputLine, Price
from registration.models import (
    EarlierTerms,
    EnrolledMeter,
    Enrolment,
    Facility,
    Holiday,
    OutsideEventDay,
    Participant,
    Program,
    ProgramRecord,
    RuleChange,
)
from registration.programs.creation import create_program
from registration.programs.rule_changes import HOLIDAY_MARGIN
from registration.roles import Role

R = TypeVar("R", bound=ProgramRecord)


def dates_of(program: Program, plan: Plan) -> tuple[date, date]:
    """Whole months, but for one in which the program itself starts or ends."""
    first, last = plan.first_month, plan.last_day
    if plan.facilities == "then":
        first = program.first_date if month_of(program.first_date) == first else first
        last = program.last_date if month_of(program.last_date) == plan.last_month else last
    return first, last


@contextmanager
def scratch_program(program: Program, rules: Mapping[str, Any], plan: Plan, sites: Sequence[Site]) -> Iterator[Program]:
    """Its clock stands after its last day."""
    first, last = dates_of(program, plan)
    with transaction.atomic():
        try:
            scratch = create_program(
                program.sponsor,
                name=program.name,
                rulebook=program.rulebook_name,
                first_date=first,
                last_date=last,
                rules=program.rulebook.suggested_rules,
                time_zone=program.time_zone,
                holidays=_holidays(program, first - HOLIDAY_MARGIN, last + HOLIDAY_MARGIN),
                private_slug=True,
            )
            # A tariff whose examples fail can make no program, but a changed rate may be tried before they are mended.
            RuleChange.of(scratch).update(overrides=rules)
            scratch.forget_calendar()
            # No market step falls due before a program was made.
            scratch.created_at = scratch.sandbox_at = program.calendar.instant(last + DAY)
            scratch.save(update_fields=["created_at", "sandbox_at"])
            _enrol(program, scratch, plan, sites)
            yield scratch
        finally:
            transaction.set_rollback(True)


def _holidays(program: Program, first: date, last: date) -> dict[date, str]:
    """The program's own, and the rulebook's in the years that it does not reach."""
    known = program.first_date - HOLIDAY_MARGIN, program.last_date + HOLIDAY_MARGIN
    usual = {
        day: name for day, name in program.rulebook.holidays(first, last).items() if not known[0] <= day <= known[1]
    }
    return usual | dict(Holiday.of(program).filter(date__range=(first, last)).values_list("date", "name"))


def _copy(row: R, scratch: Program, **changes: Any) -> R:
    made = copy(row)
    made.pk, made.program, made._state.adding = None, scratch, True
    for name, value in changes.items():
        setattr(made, name, value)
    return made


def _stored(rows: Sequence[R], **options: Any) -> Sequence[R]:
    if rows:
        type(rows[0]).unscoped.bulk_create(rows, batch_size=2000, **options)
    return rows


def _parties(program: Program, scratch: Program, plan: Plan) -> dict[int | None, int | None]:
    """Copies them, with today's terms throughout unless the trial is of the time. Gives each copy's id."""
    parties, today = list(Participant.of(program).order_by("pk")), present_day(program)
    copies = [
        _copy(each, scratch)
        if plan.facilities == "then"
        else _copy(each, scratch, first_date=None, last_date=None, zones=each.zones_on(today))
        for each in parties
    ]
    ids: dict[int | None, int | None] = {old.pk: new.pk for old, new in zip(parties, _stored(copies), strict=True)}
    if plan.facilities == "then":
        _stored([_copy(each, scratch, participant_id=ids[each.participant_id]) for each in EarlierTerms.of(program)])
    # A draft may have its events called by a role that nobody fills yet.
    for role in {Role.OPERATOR, Role.ISO} - {each.role for each in parties}:
        Participant.unscoped.create(program=scratch, name=f"{scratch.slug} {role}", role=role)
    return ids | {None: None}


def _enrol(program: Program, scratch: Program, plan: Plan, sites: Sequence[Site]) -> None:
    parties = _parties(program, scratch, plan)
    names = dict(sorted((each.enrolment.facility_id, each.name) for each in sites))
    copies = _stored([Facility(program=scratch, name=name) for name in names.values()])
    facilities: dict[int | None, int | None] = {old: new.pk for old, new in zip(names, copies, strict=True)}
    facilities[None] = None
    enrolments: Sequence[Enrolment] = _stored(
        [
            _copy(
                enrolment,
                scratch,
                facility_id=facilities[enrolment.facility_id],
                aggregator_id=parties[enrolment.aggregator_id],
                esp_id=parties[enrolment.esp_id],
                first_date=first,
                last_date=last,
            )
            for enrolment, first, last, _ in sites
        ]
    )
    _stored(
        [
            EnrolledMeter(program=scratch, enrolment=each, meter_id=meter, first_date=first, last_date=last)
            for each, (_, first, last, meters) in zip(enrolments, sites, strict=True)
            for meter in meters
        ]
    )
    _stored([_copy(each, scratch) for each in OutsideEventDay.of(program)])
    lines = InputLine.of(program).filter(
        Q(month=None) | Q(month__range=(plan.first_month, plan.last_day)),
        Q(day=None) | Q(day__range=(plan.first_month, plan.last_day)),
    )
    _stored(
        [
            _copy(each, scratch, aggregator_id=parties[each.aggregator_id], facility_id=facilities[each.facility_id])
            for each in lines.order_by("pk")
            if each.facility_id in facilities
        ]
    )


def copy_prices(programs: Sequence[Program], scratch: Program, events: Sequence[Tried]) -> None:
    """Those of the events' hours, each from the first of the programs that has it."""
    starts = {
        start for each in events for hour, start in hour_starts(each.day, scratch.zone).items() if hour in each.hours
    }
    for program in programs:
        prices = Price.of(program).filter(start_at__in=starts, is_current=True)
        _stored([_copy(each, scratch) for each in prices], ignore_conflicts=True)
