"""Usage reports. They become telemetry for an event's chart, and never readings."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from drp.common.hours import DAY, HOUR
from drp.common.refusals import Refusal
from drp.common.units import MOST_MW
from drp.common.validation import validated
from drp.openadr.events import events_of, has_fetched
from drp.openadr.messages import ReportedResource, ReportRequest, ValuesMap
from drp.openadr.models import Client, Event, Report
from drp.openadr.vens import as_sent, resources_of, stamp
from notifications.notices.acknowledgements import acknowledge
from registration.models import Enrolment
from settlement.models import Telemetry

MOST_REPORTS = 2000
# The payloads that are charted, and the only unit in which each is read.
UNITS = {"USAGE": "KWH", "DEMAND": "KW"}
_SECOND = timedelta(seconds=1)


def reports_of(client: Client) -> QuerySet[Report]:
    return Report.unscoped.filter(client=client).select_related("client")


def save_report(client: Client, document: dict[str, Any], report: Report | None = None) -> Report:
    """A later figure for a resource and start replaces the earlier.

    An aggregator's own report acknowledges the event's notice, but not a change that the controller has yet to fetch.
    """
    request = validated(ReportRequest, document, "bad-field")
    event = events_of(client).filter(pk=request.event_id).first()
    if not event:
        raise Refusal("bad-field", "eventID must be the id of one of your events.")
    if not report and reports_of(client).filter(event=event).count() >= MOST_REPORTS:
        raise Refusal("too-many", f"An event takes at most {MOST_REPORTS:,} reports from a client.")
    points = {(each.origin, each.start_at): each for each in _telemetry(client, event, request)}
    with transaction.atomic():
        if report:
            _forget(client, report)
        report = report or Report(client=client)
        report.event, report.document = event, as_sent(document)
        stamp(client, report)
        report.save()
        Telemetry.unscoped.bulk_create(
            points.values(),
            update_conflicts=True,
            unique_fields=["enrolment", "origin", "start_at"],
            update_fields=["end_at", "watts"],
        )
        if has_fetched(client, event) and not event.notice.acknowledged_at:
            acknowledge(client.actor(), event.notice)
    return report


@transaction.atomic
def delete_report(client: Client, report: Report) -> None:
    _forget(client, report)
    report.delete()


def _origin(client: Client, resource: ReportedResource) -> str:
    return f"{client.client_id} {resource.resource_name}"


def _forget(client: Client, report: Report) -> None:
    for resource in ReportRequest.model_validate(report.document).resources:
        starts = [start for _, start, _ in resource.spans() if start]
        Telemetry.of(client.program).filter(origin=_origin(client, resource), start_at__in=starts).delete()


def _telemetry(client: Client, event: Event, request: ReportRequest) -> Iterator[Telemetry]:
    for descriptor in request.payload_descriptors or []:
        if (unit := UNITS.get(descriptor.payload_type)) and descriptor.units not in (None, unit):
            raise Refusal("bad-field", f"{descriptor.payload_type} is read in {unit}, not {descriptor.units}.")
    begins = datetime.fromisoformat(event.periods[0][0])
    enrolments = _enrolments(client, event, begins.date(), request)
    for resource in request.resources:
        name = resource.resource_name
        for interval, start, length in resource.spans():
            if not (start and length and length >= _SECOND and begins - DAY <= start <= event.end_at + DAY):
                cause = "needs a duration, and a start within a day of the event"
                raise Refusal("bad-field", f"Interval {interval.id} of {name} {cause}. Give it an intervalPeriod.")
            for payload in (each for each in interval.payloads if each.type in UNITS):
                yield Telemetry(
                    program=client.program,
                    enrolment_id=enrolments[name],
                    origin=_origin(client, resource),
                    start_at=start,
                    end_at=start + length,
                    watts=_watts(payload, length, f"interval {interval.id} of {name}"),
                )


def _enrolments(client: Client, event: Event, day: date, request: ReportRequest) -> dict[str, int]:
    """By resource: the facility that it was registered in, or is named after, or that is the client's only one."""
    called = [target.facility_id for target in event.targets.all()]
    own = Enrolment.in_force(client.program, day).filter(aggregator=client.aggregator, facility__in=called)
    rows = list(own.values_list("facility", "facility__name", "pk"))
    of_facility: dict[int | None, int] = {facility: pk for facility, _, pk in rows}
    of_name = {name: pk for _, name, pk in rows}
    names = {resource.resource_name for resource in request.resources}
    registered = dict(resources_of(client).filter(name__in=names).values_list("name", "facility"))
    found = {}
    for name in names:
        if not (pk := of_facility.get(registered.get(name) or client.facility_id) or of_name.get(name)):
            cause = "Name it after one, or register it with a FACILITY attribute."
            raise Refusal("bad-field", f"The resource {name} is in none of the event's facilities. {cause}")
        found[name] = pk
    return found


def _watts(payload: ValuesMap, length: timedelta, place: str) -> int:
    if len(payload.values) != 1 or type(payload.values[0]) not in (int, Decimal):
        raise Refusal("bad-field", f"{payload.type} in {place} must be one number.")
    watts = Decimal(payload.values[0]) * 1000
    if payload.type == "USAGE":
        watts = watts * (HOUR // _SECOND) / (length // _SECOND)
    if abs(watts) > MOST_MW * 10**6:
        raise Refusal("bad-field", f"{payload.type} in {place} comes to more than {MOST_MW:,} MW.")
    return round(watts)
