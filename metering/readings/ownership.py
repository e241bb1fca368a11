"""Which of a sponsor's programs a meter's day belongs to. They share its readings, but not their files."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np
from django.db.models import BooleanField
from django.db.models.expressions import RawSQL

from drp.common.columns import is_among
from drp.common.hours import DAY
from metering.readings.visibility import Period, covers
from registration.models import EnrolledMeter, Enrolment, EnrolmentRequest, Meter, Program

_MENTIONS = "EXISTS (SELECT FROM jsonb_path_query(details, 'strict $.**') part WHERE part #>> '{}' = ANY(%s))"


class _Claim(NamedTuple):
    meter_id: int
    program_id: int
    first_date: date
    last_date: date | None


@dataclass(frozen=True)
class WriteRights:
    """For each of some meter-days, what a program may do to its readings."""

    may_replace: np.ndarray
    may_fill: np.ndarray  # Also true wherever it may replace.


def rights_of(program: Program, meter_id: np.ndarray, ordinal: np.ndarray, *, is_operator: bool = True) -> WriteRights:
    """What the program may write. It owns the days on which it holds a meter, and back to when another held it.

    Further back it may only fill what is missing, which its baselines need. A meter of no other program's is its own.
    On a day that a paired program holds too, its operator may replace readings, and an aggregator only fill them.
    """
    siblings = list(Program.unscoped.filter(sponsor=program.sponsor_id).exclude(pk=program.pk))
    meter_ids = np.unique(meter_id).tolist() if siblings else []
    theirs: dict[int, list[Period]] = defaultdict(list)
    for claim in _held(siblings, meter_ids):
        theirs[claim.meter_id].append((claim.first_date, claim.last_date or date.max))
    shared = {*theirs, *(claim.meter_id for claim in _asked_for(siblings, meter_ids))}
    own: dict[int, list[Period]] = defaultdict(list)
    history: dict[int, list[Period]] = defaultdict(list)
    held, counted = list(_held([program], shared)), defaultdict(list)
    for meter, _, first, last in held:
        counted[meter].append((first, last or date.max))
    for meter, _, first, last in (*held, *_asked_for([program], shared)):
        free_from = [until + DAY for _, until in theirs.get(meter, ()) if until < first]
        own[meter].append((max(free_from, default=date.min), last or date.max))
        history[meter].append((date.min, first))
    may_replace = ~np.isin(meter_id, list(shared)) | covers(own, meter_id, ordinal) & ~covers(theirs, meter_id, ordinal)
    is_held = covers(counted, meter_id, ordinal)
    return WriteRights(may_replace | is_held & is_operator, may_replace | is_held | covers(history, meter_id, ordinal))


def first_days_counted(program: Program, meter_ids: Collection[int]) -> dict[int, date]:
    """When each meter first bears on the program's money, if it ever does."""
    latest_first = sorted(_held([program], meter_ids), key=lambda claim: claim.first_date, reverse=True)
    return {claim.meter_id: claim.first_date for claim in latest_first}


def _held(programs: Collection[Program], meter_ids: Collection[int]) -> Iterator[_Claim]:
    """Where a meter counts for a facility, or else where a facility names it, as it does its generator's."""
    if not meter_ids:
        return
    counted = EnrolledMeter.unscoped.filter(is_among("meter", meter_ids), program__in=programs)
    claims = [_Claim(*row) for row in counted.values_list("meter", "program", "first_date", "last_date")]
    yield from claims
    if ids := _ids_by_code(set(meter_ids) - {claim.meter_id for claim in claims}):
        cleared = Enrolment.unscoped.filter(program__in=programs, status=Enrolment.Status.CLEARED)
        rulebooks = {program.pk: program.rulebook for program in programs}
        naming = cleared.filter(RawSQL(_MENTIONS, [list(ids)], BooleanField()))
        for program_id, details, first, last in naming.values_list("program", "details", "first_date", "last_date"):
            named = rulebooks[program_id].facility_fields.stored(details).named_meters()
            yield from (_Claim(ids[code], program_id, first, last) for code in named if code in ids)


def _asked_for(programs: Collection[Program], meter_ids: Collection[int]) -> Iterator[_Claim]:
    """Where a meter's enrolment is under way, since clearing it needs its history."""
    if not meter_ids:
        return
    under_way = EnrolmentRequest.unscoped.filter(program__in=programs, status__in=EnrolmentRequest.UNDER_WAY)
    requests = list(under_way.values_list("meters", "program", "first_date", "last_date"))
    ids = _ids_by_code(meter_ids if requests else ())
    yield from (_Claim(ids[code], *rest) for codes, *rest in requests for code in codes if code in ids)


def _ids_by_code(meter_ids: Collection[int]) -> dict[str, int]:
    return dict(Meter.unscoped.filter(is_among("id", meter_ids)).values_list("code", "pk")) if meter_ids else {}
