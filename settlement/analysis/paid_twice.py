"""The monitor's flag for an hour of one meter that two paired programs both pay for."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date, datetime
from itertools import groupby
from typing import NamedTuple

from django.db.models import Q, QuerySet

from drp.common.columns import is_among
from drp.common.hours import DAY, clock_hours, month_end, month_of
from markets.models import ResourceEvent
from registration.models import EnrolledMeter, Enrolment, Pair, Program
from settlement.analysis.stakes import Doubt, priced
from settlement.charges import ADJUSTMENT
from settlement.ledger import current_settlements, rows_of
from settlement.measurement.undoing import Undoing
from settlement.models import Entry, Performance, Settlement
from settlement.rulebook import Flag

KIND = "Paid by two programs"


class _Hour(NamedTuple):
    """One facility's event hour. `wh` is its reduction."""

    enrolment_id: int
    facility_id: int
    aggregator_id: int
    day: date
    hour: int
    wh: int
    baseline_wh: int | None


def paired_settlements(program: Program, month: date) -> list[Settlement]:
    """Those of paired programs that can have an hour of the month. In another time zone a month's ends differ."""
    found: list[Settlement] = []
    for other in Pair.ever_with(program):
        margin = DAY * (other.time_zone != program.time_zone)
        months = month_of(month - margin), month_end(month) + margin
        found += current_settlements(other).filter(month__range=months).select_related("program")
    return found


def paid_twice(settlement: Settlement) -> Iterator[Flag]:
    """One for each facility, day and other program. Of that program it tells only the name.

    At stake is all that this program's month would lose if those hours had no reduction.
    """
    return priced(settlement, list(_doubts(settlement)))


def _doubts(settlement: Settlement) -> Iterator[Doubt]:
    program = settlement.program
    for theirs in paired_settlements(program, settlement.month):
        other = theirs.program
        our_meters, their_meters = _shared(program, other), _shared(other, program)
        paid_there: set[tuple[int, datetime]] = {
            (meter, other.calendar.hour_start(each.day, each.hour))
            for each in _paid_hours(theirs, their_meters)
            for meter in their_meters[each.enrolment_id]
        }
        paid = _paid_hours(settlement, our_meters) if paid_there else ()
        both = sorted(
            each
            for each in paid
            for start_at in [program.calendar.hour_start(each.day, each.hour)]
            if any((meter, start_at) in paid_there for meter in our_meters[each.enrolment_id])
        )
        enrolments = Enrolment.of(program).in_bulk({each.enrolment_id for each in both})
        for (pk, day), group in groupby(both, lambda each: (each.enrolment_id, each.day)):
            hours = list(group)
            undoing = Undoing(levels={(each.facility_id, day, each.hour): each.baseline_wh for each in hours})
            sentence = f"{other} also pays for {clock_hours(each.hour for each in hours)} on the same meter."
            yield Doubt(KIND, enrolments[pk], day, sentence, undoing, sum(each.wh for each in hours))


def _shared(program: Program, other: Program) -> dict[int, list[int]]:
    """By enrolment, its meters that the other program has too."""
    meters = defaultdict(list)
    rows = EnrolledMeter.of(program).filter(meter__in=EnrolledMeter.of(other).values("meter"))
    for enrolment, meter in rows.values_list("enrolment", "meter"):
        meters[enrolment].append(meter)
    return meters


def _paid_hours(settlement: Settlement, enrolments: Collection[int]) -> set[_Hour]:
    """Those enrolments' event hours for which the aggregator is paid.

    A payment for an event, a day, a month or a resource is for those of its hours that have a reduction, or else all.
    """
    if not enrolments:
        return set()
    program = settlement.program
    own = Enrolment.of(program).filter(is_among("id", enrolments))
    payments = Entry.of(program).filter(rows_of(settlement), participant__in=own.values("aggregator"), cents__gt=0)
    payments = payments.exclude(charge=ADJUSTMENT.name)
    payments = payments.filter(Q(facility__in=own.values("facility")) | Q(resource__isnull=False))
    rows = list(payments.values_list("participant", "facility", "resource", "event", "day", "hour"))
    called = Performance.of(program).filter(rows_of(settlement), is_event=True)
    if any(resource for _, _, resource, *_ in rows):
        called = called.filter(enrolment__aggregator__in=own.values("aggregator"))
    else:
        called = called.filter(enrolment__in=own)
    hours_of = _hours_by_subject(settlement, called)
    paid = set()
    for aggregator, facility, resource, event, day, hour in rows:
        own_hours = hours_of.get((aggregator, facility or resource or "", event), ())
        hours = [each for each in own_hours if day in (None, each.day) and hour in (None, each.hour)]
        paid |= {each for each in hours if each.wh} or set(hours)
    return {each for each in paid if each.enrolment_id in enrolments}


def _hours_by_subject(
    settlement: Settlement, called: QuerySet[Performance]
) -> dict[tuple[int, int | str, int | None], list[_Hour]]:
    """By aggregator, then facility id or resource name, then event id, or None for all events."""
    program, month = settlement.program, settlement.month
    found: dict[tuple[int, int | str, int | None], list[_Hour]] = defaultdict(list)
    columns = ("enrolment", "facility", "enrolment__aggregator", "day", "hour", "baseline_wh", "metered_wh")
    for enrolment, facility, aggregator, day, hour, baseline, metered in called.values_list(*columns):
        wh = 0 if baseline is None or metered is None else max(baseline - metered, 0)
        each = _Hour(enrolment, facility, aggregator, day, hour, wh, baseline)
        found[each.aggregator_id, each.facility_id, None].append(each)
    for part in ResourceEvent.of(program).filter(is_cancelled=False, day__range=(month, month_end(month))):
        aggregator, resource = part.aggregator_id, " · ".join((part.zone, *part.choices))
        for facility in part.facility_ids:
            for each in found.get((aggregator, facility, None), ()):
                if part.start_at <= program.calendar.hour_start(each.day, each.hour) < part.end_at:
                    for subject, event in ((facility, part.event_id), (resource, part.event_id), (resource, None)):
                        found[aggregator, subject, event].append(each)
    return found
