"""A facility's load chart, with its baseline."""

from collections.abc import Sequence
from datetime import date, datetime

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
    """A day's settled baselines, or else its initial ones. Under a tariff each event has its own."""
    rows = baselines_seen(actor).filter(facility=facility, day__range=(first_date, last_date))
    found = list(rows.values_list("day", "part", "wh"))
    settled = {day for day, part, _ in found if part}
    shown = [(day, hours) for day, part, hours in found if part or day not in settled]
    start_of = actor.program.calendar.hour_start
    return {start_of(day, int(hour)): wh for day, hours in shown for hour, wh in hours.items()}
