"""A facility's readings, as far as the viewer may see them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

import numpy as np
from django.http.response import HttpResponseBase

from drp.common.downloads import CSV, attachment
from drp.common.hours import days_from, hour_starts
from drp.common.loads import Loads
from drp.common.refusals import Refusal
from metering.local_time import day_ordinals, span_minutes
from metering.models import ReadingDay, Source
from metering.readings import csv_export, event_hours
from metering.readings.hourly_loads import hourly_channels, hourly_loads, meters_of
from metering.readings.overlay import Intervals, intervals
from metering.readings.visibility import VisibleDays, covers
from registration.actors import Actor
from registration.models import Enrolment, Facility, Meter

LONGEST_SPAN_DAYS = 1100


@dataclass(frozen=True)
class Hour:
    day: date
    hour: int
    start_at: datetime
    wh: int | None
    is_estimated: bool
    in_event: bool
    delivered_wh: int | None
    received_wh: int | None  # Also None where the span has no such channel.


@dataclass(frozen=True)
class Version:
    """A source as any viewer may know it. A file's name may name a rival, so only those who see the file get it."""

    source_id: int
    name: str
    is_visible: bool
    status: str
    arrived_at: datetime


class FacilityReadings:
    def __init__(self, actor: Actor, facility: Facility, first_date: date, last_date: date) -> None:
        if not (0 <= (last_date - first_date).days < LONGEST_SPAN_DAYS and 1971 < first_date.year < 2190):
            raise Refusal(
                "bad-field", f"The last day must not be before the first, nor {LONGEST_SPAN_DAYS:,} days after."
            )
        self.actor, self.facility, self.first_date, self.last_date = actor, facility, first_date, last_date
        enrolments = list(Enrolment.visible_to(actor).filter(facility=facility).order_by("first_date"))
        self._groups = meters_of(enrolments)
        sight = VisibleDays.of(actor, [meter for group in self._groups for meter in group])
        # A day shows the meters of the enrolment that covers it, or that it is history for. After the last, the last's.
        self._group_on: dict[date, int] = {}
        for day in days_from(first_date, last_date) if enrolments else ():
            index = next(
                (at for at, each in enumerate(enrolments) if day <= (each.last_date or day)), len(enrolments) - 1
            )
            if sight.sees(self._groups[index], day):
                self._group_on[day] = index

    @cached_property
    def meters(self) -> dict[int, Meter]:
        ids = {meter for index in set(self._group_on.values()) for meter in self._groups[index]}
        return {meter.pk: meter for meter in Meter.unscoped.filter(pk__in=ids).order_by("code")}

    @cached_property
    def codes(self) -> dict[int, str]:
        return {pk: meter.code for pk, meter in self.meters.items()}

    @cached_property
    def _channels(self) -> tuple[Loads, Loads] | None:
        seen = set(self._group_on.values())
        groups = [group if index in seen else [] for index, group in enumerate(self._groups)]
        return hourly_channels(self.actor.program, groups, self.first_date, self.last_date)

    @property
    def has_received(self) -> bool:
        return self._channels is not None

    def hours(self) -> Iterator[Hour]:
        """Each hour of the days that the viewer may see. Its `wh` is the load, as the program counts it."""
        program = self.actor.program
        loads = hourly_loads(program, self._groups, self.first_date, self.last_date)
        by_facility = event_hours.of_facilities(program, self.first_date, self.last_date, [self.facility.pk])
        event_starts = by_facility.get(self.facility.pk, set())
        channels = self._channels or (loads, None)
        for day, group in self._group_on.items():
            for hour, start_at in hour_starts(day, program.zone).items():
                at = (group, loads.index(day), hour - 1)
                wh, delivered, received = (
                    int(each.wh[at]) if each and each.present[at] else None for each in (loads, *channels)
                )
                in_event = start_at.timestamp() // 60 in event_starts
                yield Hour(day, hour, start_at, wh, bool(loads.estimated[at]), in_event, delivered, received)

    def intervals(self, source_id: int | None = None, *, is_received: bool = False) -> Intervals:
        """The readings in force, or those of one source whether they count or not."""
        program = self.actor.program
        span = span_minutes(self.first_date, self.last_date, program.zone)
        found = intervals(program, self.meters, *span, [source_id] if source_id else None, is_received=is_received)
        periods: dict[int, list[tuple[date, date]]] = {meter: [] for meter in self.meters}
        for day, group in self._group_on.items():
            for meter in self._groups[group]:
                periods[meter].append((day, day))
        return found.where(covers(periods, found.meter_id, day_ordinals(found.start, program.zone).astype(np.int64)))

    def download(self) -> HttpResponseBase:
        delivered, received, zone = self.intervals(), self.intervals(is_received=True), self.actor.program.zone
        if len(received):
            text = csv_export.BOTH_HEADER + csv_export.rows_of_both(delivered, received, self.codes, zone)
        else:
            text = csv_export.HEADER + csv_export.csv_rows(delivered, self.codes, zone)
        return attachment(f"readings-{self.first_date}-to-{self.last_date}.csv", text, CSV)

    def versions(self) -> list[Version]:
        """Each source that has or had readings in the span, latest first. Others' unapproved files are left out."""
        rows = ReadingDay.unscoped.filter(meter__in=list(self.meters), day__in=list(self._group_on))
        found = Source.of_sponsor(self.actor.program).filter(pk__in=rows.values("source"))
        own = set(Source.visible_to(self.actor).filter(pk__in=found).values_list("pk", flat=True))
        counted = (Source.Status.ACCEPTED, Source.Status.WITHDRAWN)
        return [
            Version(
                each.pk,
                each.name if each.pk in own else each.kind.capitalize(),
                each.pk in own,
                each.status,
                each.arrived_at,
            )
            for each in found.order_by("-arrived_at", "-sequence")
            if each.pk in own or each.status in counted
        ]
