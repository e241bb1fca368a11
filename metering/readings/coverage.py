"""Which facilities lack readings on which days."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db import connection
from django.db.models import QuerySet

from drp.common.hours import DAY, days_from, hour_ending, hour_starts
from metering.formats.readings import instant_of
from metering.local_time import span_minutes
from metering.models import ReadingDay
from metering.readings import event_hours as events
from metering.readings.hourly_loads import hourly_loads, meters_of
from metering.readings.overlay import accepted_sources
from metering.readings.received import channels_read
from metering.readings.visibility import VisibleDays
from registration.actors import Actor
from registration.models import Enrolment

# Days are bits, counted from the first. A meter's whole rows make one group, and only its other rows one for each day.
# A day with a rejection is never counted as whole here, even if it has been filled since.
INCOMPLETE = """
    WITH grouped AS (
        SELECT meter_id, bit_or(1::bigint << day - %(first)s) AS days, bit_or(whole_hours) AS hours
        FROM metering_readingday WHERE source_id = ANY(%(sources)s) AND day BETWEEN %(first)s AND %(last)s
            AND is_received = %(is_received)s
        GROUP BY meter_id, CASE WHEN whole_hours <> %(all_hours)s THEN day END
    ), whole AS (
        SELECT meter_id, bit_or(days) FILTER (WHERE hours = %(all_hours)s)
            & ~coalesce(bit_or(days) FILTER (WHERE hours > %(all_hours)s), 0) AS days
        FROM grouped GROUP BY meter_id
    ), enrolled AS (
        SELECT enrolment_id, meter_id,
            GREATEST(first_date, %(first)s, since) - %(first)s AS first, LEAST(last_date, %(last)s) - %(first)s AS last
        FROM registration_enrolledmeter LEFT JOIN (
            SELECT meter_id, min(day) AS since FROM metering_readingday
            WHERE %(is_received)s AND is_received AND source_id = ANY(%(sources)s) GROUP BY meter_id
        ) received USING (meter_id)
        WHERE program_id = %(program)s AND (since IS NOT NULL OR NOT %(is_received)s)
    )
    SELECT enrolment_id FROM enrolled LEFT JOIN whole USING (meter_id)
    WHERE first <= last AND ((-1)::bigint << first) & ~((-1)::bigint << last + 1) & ~coalesce(days, 0) <> 0
"""
LONGEST_SPAN = 62 * DAY


@dataclass(frozen=True)
class DayCoverage:
    """A facility's day. `state` is blank where the day is not over, or not the viewer's to see."""

    day: date
    state: str = ""
    missing_hours: tuple[int, ...] = ()
    missing_event_hours: tuple[int, ...] = ()
    has_event: bool = False


def incomplete_enrolments(actor: Actor, first_date: date, last_date: date) -> QuerySet[Enrolment]:
    """Those that lack an hour on some finished day of a span."""
    assert last_date - first_date < LONGEST_SPAN
    program = actor.program
    last_date = min(last_date, program.today() - DAY)
    sources = accepted_sources(program, *span_minutes(first_date, last_date, program.zone))
    span: dict[str, Any] = {"first": first_date, "last": last_date, "all_hours": ReadingDay.ALL_HOURS}
    found: set[int] = set()
    with connection.cursor() as cursor:
        for is_received in channels_read(program):
            cursor.execute(INCOMPLETE, span | {"sources": sources, "program": program.pk, "is_received": is_received})
            found.update(pk for (pk,) in cursor)
    return Enrolment.visible_to(actor).filter(pk__in=found)


def coverage(
    actor: Actor, enrolments: Sequence[Enrolment], first_date: date, last_date: date
) -> list[list[DayCoverage]]:
    """For each of some enrolments that the actor sees, each day. Days before one are its baseline history."""
    program, groups, today = actor.program, meters_of(enrolments), actor.program.today()
    sight = VisibleDays.of(actor, [meter for group in groups for meter in group])
    loads = hourly_loads(program, groups, first_date, last_date)
    event_starts = events.of_facilities(program, first_date, last_date, [each.facility_id for each in enrolments])
    days = {day: list(hour_starts(day, program.zone)) for day in days_from(first_date, last_date)}
    rows = []
    for enrolment, group, present, estimated in zip(
        enrolments, groups, loads.present.tolist(), loads.estimated.sum(axis=2).tolist(), strict=True
    ):
        event_hours = defaultdict(set)
        for day, hour in (
            hour_ending(instant_of(at), program.zone) for at in event_starts.get(enrolment.facility_id, ())
        ):
            event_hours[day].add(hour)
        row = []
        for index, (day, hours) in enumerate(days.items()):
            if day >= today or day > (enrolment.last_date or day) or not sight.sees(group, day):
                row.append(DayCoverage(day))
                continue
            missing = tuple(hour for hour in hours if not present[index][hour - 1])
            in_event = tuple(hour for hour in missing if hour in event_hours[day])
            state = _state(len(missing), len(hours), bool(in_event), estimated[index] > 0)
            row.append(DayCoverage(day, state, missing, in_event, bool(event_hours[day])))
        rows.append(row)
    return rows


def _state(missing: int, hours: int, in_event: bool, is_estimated: bool) -> str:
    if in_event:
        return "event-missing"
    if missing:
        return "missing" if missing == hours else "partial"
    return "estimated" if is_estimated else "complete"
