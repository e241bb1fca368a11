"""3.1's reports. Usage becomes telemetry for an event's chart, and an operating state may be an opt-out."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from drp.common.hours import DAY
from drp.common.refusals import Refusal
from drp.common.validation import validated
from drp.openadr.answers import acknowledge_for, follow_opts, store_opts
from drp.openadr.events import events_of, has_fetched
from drp.openadr.messages import Interval, ReportedResource, ReportRequest, ValuesMap
from drp.openadr.models import Client, Event, Opt, Report
from drp.openadr.rehearsals import note_answer
from drp.openadr.telemetry import Load, mean_watts, store_loads
from drp.openadr.vens import as_sent, facilities_named, stamp
from settlement.models import Telemetry

MOST_REPORTS = 2000
# The payloads that are charted, and the units in which each is read, the default first.
UNITS = {"USAGE": ("KWH", "KW"), "DEMAND": ("KW",)}
AGGREGATED = "AGGREGATED_REPORT"
_OPTED_OUT = ("IDLE_OPTED_OUT", "RUNNING_OPTED_OUT")


def reports_of(client: Client) -> QuerySet[Report]:
    return Report.unscoped.filter(client=client).select_related("client")


def save_report(client: Client, document: dict[str, Any], report: Report | None = None) -> Report:
    """A later figure for a resource and start replaces the earlier.

    An aggregator's own report acknowledges the event's notice, but not a change that the controller has yet to fetch,
    and not if it opts out.
    """
    request = validated(ReportRequest, document, "bad-field")
    event = events_of(client).filter(pk=request.event_id).first()
    if not event:
        raise Refusal("bad-field", "eventID must be the id of one of your events.")
    if not report and reports_of(client).filter(event=event).count() >= MOST_REPORTS:
        raise Refusal("too-many", f"An event takes at most {MOST_REPORTS:,} reports from a client.")
    facilities = _facilities(client, event, request)
    loads = list(_loads(client, event, request, facilities))
    opts = {opt.device: opt for opt in _opts(event, request, facilities)}.values()
    with transaction.atomic():
        if report:
            _forget(client, report)
        report = report or Report(client=client)
        report.event, report.document = event, as_sent(document)
        stamp(client, report)
        report.save()
        if event.is_test:
            # Its loads are checked and not charted, lest they be drawn on a real event of that day.
            note_answer(client, event.notice_id, is_out=any(opt.is_out for opt in opts))
        else:
            store_loads(client.actor(), loads, event.spans[0][0])
        if opts:
            store_opts(client, opts)
            follow_opts(client, event)
        if has_fetched(client, event) and not any(opt.is_out for opt in opts):
            acknowledge_for(client, event.notice_id)
    return report


@transaction.atomic
def delete_report(client: Client, report: Report) -> None:
    _forget(client, report)
    report.delete()


def _origin(client: Client, resource: ReportedResource) -> str:
    return f"{client.client_id} {resource.resource_name}"


def _forget(client: Client, report: Report) -> None:
    for resource in () if report.event.is_test else ReportRequest.model_validate(report.document).resources:
        starts = [start for each, start, _ in resource.spans(report.event.spans) if start and _figures(each)]
        Telemetry.of(client.program).filter(origin=_origin(client, resource), start_at__in=starts).delete()


def _facilities(client: Client, event: Event, request: ReportRequest) -> dict[str, list[int]]:
    """By resource: the one that it is in, or for a sum all of the event's."""
    called = [target.facility_id for target in event.targets.all()]
    names = {resource.resource_name for resource in request.resources}
    among = set(called)
    found = {name: [pk] for name, pk in facilities_named(client, names).items() if pk in among}
    if unknown := names - found.keys() - {AGGREGATED}:
        cause = "Name it after one, or register it with a FACILITY attribute."
        raise Refusal("bad-field", f"The resource {min(unknown)} is in none of the event's facilities. {cause}")
    return {AGGREGATED: called} | found


def _figures(interval: Interval) -> list[ValuesMap]:
    """None where the controller disowns them: a missing usage is sent as 0, which would chart as a total shed."""
    is_unfit = any(quality in ("MISSING", "BAD") for quality in interval.values_of("DATA_QUALITY"))
    return [] if is_unfit else [each for each in interval.payloads if each.type in UNITS]


def _loads(client: Client, event: Event, request: ReportRequest, facilities: dict[str, list[int]]) -> Iterator[Load]:
    periods = event.spans
    has_parts = any(
        each.resource_name != AGGREGATED and any(map(_figures, each.intervals)) for each in request.resources
    )
    for resource in request.resources:
        name, units = resource.resource_name, _units(request, resource)
        # A sum over several facilities belongs on no facility's chart, and one beside its parts would double them.
        if name == AGGREGATED and (len(facilities[name]) > 1 or has_parts):
            continue
        for interval, start, length in resource.spans(periods):
            for payload in _figures(interval):
                if not (start and length and periods[0][0] - DAY <= start <= event.end_at + DAY):
                    cause = "needs the id of one of the event's, or an intervalPeriod that starts within a day of it"
                    raise Refusal("bad-field", f"Interval {interval.id} of {name} {cause}.")
                place = f"{payload.type} in interval {interval.id} of {name}"
                watts = _watts(payload, units[payload.type], length, place)
                yield Load(facilities[name][0], _origin(client, resource), start, length, watts, place)


def _units(request: ReportRequest, resource: ReportedResource) -> dict[str, str]:
    units = {name: each[0] for name, each in UNITS.items()}
    for descriptor in (*(request.payload_descriptors or ()), *(resource.payload_descriptors or ())):
        if (allowed := UNITS.get(name := descriptor.payload_type)) and descriptor.units:
            if descriptor.units not in allowed:
                raise Refusal("bad-field", f"{name} is read in {' or '.join(allowed)}, not {descriptor.units}.")
            units[name] = descriptor.units
    return units


def _watts(payload: ValuesMap, unit: str, length: timedelta, place: str) -> Decimal:
    if len(payload.values) != 1 or type(payload.values[0]) not in (int, Decimal):
        raise Refusal("bad-field", f"{place} must be one number.")
    figure = Decimal(payload.values[0]) * 1000
    return mean_watts(figure, length) if unit == "KWH" else figure


def _opts(event: Event, request: ReportRequest, facilities: dict[str, list[int]]) -> Iterator[Opt]:
    """Each resource's last operating state before the event's end."""
    for resource in request.resources:
        states: list[tuple[datetime, int, Any]] = [
            (start or event.created_at, index, state)
            for index, (interval, start, _) in enumerate(resource.spans(event.spans))
            for state in interval.values_of("OPERATING_STATE")
            if not start or start < event.end_at
        ]
        if states:
            name, state = resource.resource_name, max(states, key=lambda each: each[:2])[2]
            named = None if name == AGGREGATED else facilities[name]
            yield Opt(device=name, event=event, facility_ids=named, is_out=state in _OPTED_OUT)
