"""The hours in which facilities were to reduce, or were tested."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date

from markets.models import EventHour, MeterTest
from metering.formats.readings import minute_of
from metering.local_time import local_time
from registration.models import EnrolledMeter, Pair, Program


def of_facilities(
    program: Program, first_date: date, last_date: date, facility_ids: Collection[int] | None = None
) -> dict[int, set[int]]:
    """By facility, the starts of the event hours that have begun, in minutes since 1970."""
    now, hours = program.now(), defaultdict(set)
    among = {} if facility_ids is None else {"facility__in": facility_ids}
    events, tests = (
        model.of(program).filter(day__range=(first_date, last_date), **among).values_list("facility", "start_at")
        for model in (EventHour, MeterTest)
    )
    for facility_id, start_at in events.union(tests):
        if start_at <= now:
            hours[facility_id].add(minute_of(start_at))
    return dict(hours)


def of_meters(program: Program, first_date: date, last_date: date, meter_id: int | None = None) -> dict[int, set[int]]:
    """The same by meter, for one or for all, with those of paired programs: a reading decides their pay too."""
    hours: dict[int, set[int]] = defaultdict(set)
    for each in (program, *Pair.ever_with(program)):
        for meter, starts in _of_own_meters(each, first_date, last_date, meter_id).items():
            hours[meter] |= starts
    return dict(hours)


def _of_own_meters(program: Program, first_date: date, last_date: date, meter_id: int | None) -> dict[int, set[int]]:
    enrolled = EnrolledMeter.of(program).filter(first_date__lte=last_date).exclude(last_date__lt=first_date)
    rows = (enrolled.filter(meter=meter_id) if meter_id else enrolled).values_list(
        "meter", "enrolment__facility", "first_date", "last_date"
    )
    by_facility = of_facilities(program, first_date, last_date, [row[1] for row in rows] if meter_id else None)
    days = {start: local_time(start, program.zone).date() for start in set().union(*by_facility.values())}
    hours: dict[int, set[int]] = defaultdict(set)
    for meter, facility, first, last in rows if by_facility else ():
        hours[meter] |= {start for start in by_facility.get(facility, ()) if first <= days[start] <= (last or date.max)}
    return {meter: starts for meter, starts in hours.items() if starts}


def touches(event_starts: Collection[int], start: int, end: int) -> bool:
    return any(hour < end and start < hour + 60 for hour in event_starts)
