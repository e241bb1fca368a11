"""A facility's readings, what looks wrong in them, and the operator's edits."""

from datetime import date
from typing import Any, Literal

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from pydantic import Field

from drp.api.effects import Effect
from drp.api.operations import operation
from drp.api.paging import Filter, Paging, by_id, by_text, paged
from drp.api.resources import Resource, whole
from drp.api.routes.facilities import FACILITIES
from drp.api.routes.meter_files import READERS, MeterFile
from drp.api.shapes import Hour, Id, Instant, Kwh, Moment, Named, Page, Reason, Shape, at
from drp.common.hours import month_end
from drp.common.refusals import Refusal
from drp.common.validation import Day, Fields, Month, Name
from metering import models
from metering.formats.readings import CHANNELS, QUALITY_NAMES, instant_of
from metering.readings import coverage
from metering.readings.facilities import FacilityReadings
from metering.review import edits
from registration.actors import Actor
from registration.models import Enrolment, Facility, Meter
from registration.roles import OVERSEERS

MOST_INTERVALS = 100_000
Channel = Literal[*CHANNELS]  # type: ignore[valid-type]
_CHANNEL = "`received` is the energy that the site sent to the grid."


class Span(Fields):
    first_date: Day
    last_date: Day | None = Field(None, description="The same day, unless it is given.")

    def readings(self, actor: Actor, facility: Facility) -> FacilityReadings:
        return FacilityReadings(actor, facility, self.first_date, self.last_date or self.first_date)


class VersionedSpan(Span):
    source: Id | None = Field(None, description="One version's readings, whether or not they are in force.")
    channel: Channel = Field("delivered", description=_CHANNEL)


class Reading(Shape):
    meter: str
    channel: Channel
    start_at: Instant
    minutes: int
    kwh: Kwh | None = Field(description="Null if it was rejected.")
    quality: Literal[*QUALITY_NAMES]  # type: ignore[valid-type]
    source: int = Field(description="The id of its meter file, estimate or rejection.")


@FACILITIES.on_row("GET", "readings/", Page[Reading])
def list_readings(actor: Actor, row: Facility, query: VersionedSpan) -> dict[str, Any]:
    """List each interval of each of a facility's meters, on one channel.

    A missing interval is left out, and so are the days that you may not see.
    """
    readings = query.readings(actor, row)
    if query.source and query.source not in {version.source_id for version in readings.versions()}:
        raise Refusal("not-found", "The facility's readings have no such version in those days.")
    found = readings.intervals(query.source, is_received=query.channel == "received")
    if len(found) > MOST_INTERVALS:
        raise Refusal("too-many", f"That is over {MOST_INTERVALS:,} readings. Ask for fewer days, or download them.")
    columns = (found.meter_id, found.start, found.minutes, found.wh, found.quality, found.source_id)
    return whole(
        [
            {
                "meter": readings.meters[meter].code,
                "channel": query.channel,
                "start_at": instant_of(start),
                "minutes": minutes,
                "kwh": None if QUALITY_NAMES[quality] == "rejected" else wh,
                "quality": QUALITY_NAMES[quality],
                "source": source,
            }
            for meter, start, minutes, wh, quality, source in zip(*(each.tolist() for each in columns), strict=True)
        ]
    )


@FACILITIES.on_row("GET", "readings/download/", downloads=["text/csv"])
def download_readings(actor: Actor, row: Facility, query: Span) -> HttpResponseBase:
    """Download a facility's readings as CSV."""
    return query.readings(actor, row).download()


class ReadingVersion(Shape):
    source: int = at("source_id")
    name: str = Field(description="A file's name is given only to those who may see the file.")
    status: str
    arrived_at: Instant


@FACILITIES.on_row("GET", "readings/versions/", Page[ReadingVersion])
def list_reading_versions(actor: Actor, row: Facility, query: Span) -> dict[str, Any]:
    """List the files and edits that a facility's readings came from, the latest first."""
    return whole(query.readings(actor, row).versions())


class HourlyLoad(Shape):
    day: date
    hour: Hour
    start_at: Instant
    kwh: Kwh | None = at("wh", description="Null if any interval of any meter is missing.")
    delivered_kwh: Kwh | None = at("delivered_wh", description="`kwh` is this, less the received under a tariff.")
    received_kwh: Kwh | None = at("received_wh", description="Null if it is missing, or no meter has that channel.")
    is_estimated: bool
    in_event: bool


@FACILITIES.on_row("GET", "loads/", Page[HourlyLoad])
def list_loads(actor: Actor, row: Facility, query: Span) -> dict[str, Any]:
    """List a facility's hours, summed over its meters, as settlement reads them."""
    return whole(list(query.readings(actor, row).hours()))


class DayCoverage(Shape):
    day: date
    state: Literal["complete", "estimated", "partial", "missing", "event-missing"]
    missing_hours: list[int]
    missing_event_hours: list[int]


class Coverage(Shape):
    facility: Named
    enrolment: int
    days: list[DayCoverage]


class CoverageQuery(Paging):
    month: Month
    only_incomplete: bool = False


@operation("GET", "coverage/", Page[Coverage])
def list_coverage(request: HttpRequest, actor: Actor, query: CoverageQuery) -> dict[str, Any]:
    """List which hours of a month each facility lacks."""
    first, last = query.month, month_end(query.month)
    rows = coverage.incomplete_enrolments(actor, first, last) if query.only_incomplete else Enrolment.visible_to(actor)
    page = paged(request, rows.exclude(last_date__lt=first).select_related("facility"), query)
    covered = zip(page["results"], coverage.coverage(actor, page["results"], first, last), strict=True)
    results = [
        {"facility": each.facility, "enrolment": each.pk, "days": [day for day in days if day.state]}
        for each, days in covered
    ]
    return page | {"results": results}


class Rejection(Reason):
    meter: Name
    start_at: Moment
    end_at: Moment
    channel: Channel = Field("delivered", description=_CHANNEL)

    def arguments(self, actor: Actor) -> tuple[Any, ...]:
        meter = get_object_or_404(Meter.unscoped, sponsor=actor.program.sponsor_id, code=self.meter)
        return actor, meter, self.start_at, self.end_at, self.reason


class Estimate(Rejection):
    in_event: bool = Field(False, description="Estimate even in an event or test hour, where it decides a payment.")


_EDIT = {
    "meter": "M1",
    "start_at": "2026-06-10T15:00:00-07:00",
    "end_at": "2026-06-10T16:00:00-07:00",
    "reason": "The meter was being replaced.",
}


@operation("POST", "rejections/", MeterFile, status=201, readers=OVERSEERS, example=_EDIT)
def reject_readings(actor: Actor, body: Rejection) -> models.Source:
    """Make a span of a meter's readings missing, as the operator."""
    return edits.reject_readings(*body.arguments(actor), is_received=body.channel == "received")


@operation("POST", "estimates/", MeterFile, status=201, readers=OVERSEERS, example=_EDIT)
def estimate_readings(actor: Actor, body: Estimate) -> models.Source:
    """Fill or replace a span of a meter's readings by an estimate, as the operator."""
    return edits.estimate_readings(
        *body.arguments(actor), in_event=body.in_event, is_received=body.channel == "received"
    )


FindingKind = Literal[*models.Finding.Kind.values]  # type: ignore[valid-type]
FindingStatus = Literal[*models.Finding.Status.values]  # type: ignore[valid-type]


class Finding(Shape):
    """Readings that look wrong. Accepting, rejecting or estimating them closes it."""

    id: int
    kind: FindingKind
    meter: str = at("meter.code")
    channel: Channel
    meter_file: int = at("source_id")
    start_at: Instant
    end_at: Instant
    kwh: Kwh | None = at("wh", description="The first reading of the run.")
    status: FindingStatus
    reason: str


FINDINGS = Resource(
    "findings",
    models.Finding,
    Finding,
    lambda actor: models.Finding.visible_to(actor).select_related("meter"),
    {"kind": Filter(FindingKind, "kind"), "status": Filter(FindingStatus, "status")}
    | by_text(meter="meter__code")
    | by_id(meter_file="source"),
    readers=READERS,
)


@FINDINGS.change("POST", "accept/", example={"reason": "The plant was shut that day."})
def accept_finding(actor: Actor, row: models.Finding, body: Reason) -> None:
    """Let the readings stand as they are, as the operator."""
    edits.accept_finding(actor, row, body.reason)


class GapsEstimated(Shape):
    estimated: int
    left: list[str] = Field(description="The code of the refusal for each gap that was left.")
    effect: Effect


@operation(
    "POST", "findings/estimate-gaps/", GapsEstimated, readers=READERS, example={"reason": "Routine."}, is_slow=True
)
def estimate_gaps(actor: Actor, body: Reason) -> edits.GapPlan:
    """Estimate a batch of the open gaps, as the operator."""
    return edits.estimate_gaps(actor, body.reason)
