"""A facility's load chart, with its baseline."""

from collections.abc import Sequence
from datetime import date, datetime

from django.db.models import F
from django.utils.safestring import SafeString

from metering.pages.charts import load_chart
from metering.readings.facilities import FacilityReadings, Hour
from registration.actors import Actor
from registration.models import Facility
from settlement.analysis.performance import baselines_seen


def chart_with_baseline(readings: FacilityReadings, hours: Sequence[Hour]) -> SafeString:
    baseline = baseline_hours(readings.actor, readings.facility, readings.first_date, readings.last_date)
    return load_chart(readings, hours, baseline)


def baseline_hours(actor: Actor, facility: Facility, first_date: date, last_date: date) -> dict[datetime, int]:
    """A day's settled baseline, or else its initial one."""
    rows = baselines_seen(actor).filter(facility=facility, day__range=(first_date, last_date))
    days = dict(rows.order_by(F("part").asc(nulls_first=True)).values_list("day", "wh"))
    start_of = actor.program.calendar.hour_start
    return {start_of(day, int(hour)): wh for day, hours in days.items() for hour, wh in hours.items()}
