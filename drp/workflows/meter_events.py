"""Tells metering which hours decide a payment, and what they are measured against."""

from collections.abc import Collection, Iterable
from datetime import date, datetime

from django.db.models import F, Q

from markets.models import EventHour, MeterTest
from registration.actors import Actor
from registration.models import Facility, Program
from settlement.models import Baseline, Settlement


def event_hours(
    program: Program, first_date: date, last_date: date, facility_ids: Collection[int] | None
) -> Iterable[tuple[int, datetime]]:
    among = {} if facility_ids is None else {"facility__in": facility_ids}
    events, tests = (
        model.of(program).filter(day__range=(first_date, last_date), **among).values_list("facility", "start_at")
        for model in (EventHour, MeterTest)
    )
    return events.union(tests)


def baseline_hours(actor: Actor, facility: Facility, first_date: date, last_date: date) -> dict[datetime, int]:
    """A day's settled baseline, or else its initial one."""
    current = Q(settlement=None) | Q(settlement__in=Settlement.of(actor.program).filter(is_current=True))
    rows = Baseline.visible_to(actor).filter(current, facility=facility, day__range=(first_date, last_date))
    days = dict(rows.order_by(F("settlement").asc(nulls_first=True)).values_list("day", "wh"))
    start_of = actor.program.calendar.hour_start
    return {start_of(day, int(hour)): wh for day, hours in days.items() for hour, wh in hours.items()}
