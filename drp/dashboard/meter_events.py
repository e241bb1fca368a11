"""Tells metering which hours decide a payment."""

from collections.abc import Collection, Iterable
from datetime import date, datetime

from markets.models import EventHour, MeterTest
from registration.models import Program


def event_hours(
    program: Program, first_date: date, last_date: date, facility_ids: Collection[int] | None
) -> Iterable[tuple[int, datetime]]:
    among = {} if facility_ids is None else {"facility__in": facility_ids}
    events, tests = (
        model.of(program).filter(day__range=(first_date, last_date), **among).values_list("facility", "start_at")
        for model in (EventHour, MeterTest)
    )
    return events.union(tests)
