"""A facility's load chart, with its baseline."""

from collections.abc import Sequence
from datetime import date, datetime

from django.utils.safestring import SafeString

from metering.pages.charts import load_chart
from metering.readings.facilities import FacilityReadings, Hour
from registration.actors import Actor
from registration.models import Facility
from settlement.analysis.baseline_findings import OpenFinding, open_findings_of_all
from settlement.analysis.performance import baselines_seen
from settlement.models import Baseline


def chart_with_baseline(readings: FacilityReadings, hours: Sequence[Hour]) -> SafeString:
    baseline = baseline_hours(readings.actor, readings.facility, readings.first_date, readings.last_date)
    return load_chart(readings, hours, baseline)


def baseline_findings(readings: FacilityReadings) -> list[OpenFinding]:
    """Those that bear on the baselines in the chart."""
    span = readings.first_date, readings.last_date
    return open_findings_of_all(readings.actor, _baselines(readings.actor, readings.facility, *span))


def baseline_hours(actor: Actor, facility: Facility, first_date: date, last_date: date) -> dict[datetime, int]:
    shown, start_of = _baselines(actor, facility, first_date, last_date), actor.program.calendar.hour_start
    return {start_of(each.day, int(hour)): wh for each in shown for hour, wh in each.wh.items()}


def _baselines(actor: Actor, facility: Facility, first_date: date, last_date: date) -> list[Baseline]:
    """A day's settled baselines, or else its initial ones. Under a tariff each event has its own."""
    found = list(baselines_seen(actor).filter(facility=facility, day__range=(first_date, last_date)))
    settled = {each.day for each in found if each.part_id}
    return [each for each in found if each.part_id or each.day not in settled]
