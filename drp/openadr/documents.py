"""Our rows as the standard's objects."""

from datetime import UTC, datetime
from typing import Any

from drp.openadr.models import Event, Report, Resource, Ven
from registration.models import Program

TARGET_PREFIX = "facility-"
# Of SIMPLE's levels from 0 to 3, a high load shed.
SHED_LEVEL = 2
_REDUCTION = "DISPATCH_SETPOINT_RELATIVE"


def _instant(at: datetime) -> str:
    return at.astimezone(UTC).isoformat().replace("+00:00", "Z")


def _object(kind: str, key: object, created_at: datetime, modified_at: datetime) -> dict[str, Any]:
    return {
        "id": str(key),
        "createdDateTime": _instant(created_at),
        "modificationDateTime": _instant(modified_at),
        "objectType": kind,
    }


def _row(kind: str, row: Ven | Resource | Event | Report) -> dict[str, Any]:
    return _object(kind, row.pk, row.created_at, row.modified_at)


def _targets(*facilities: int | None) -> list[str]:
    return [f"{TARGET_PREFIX}{pk}" for pk in facilities if pk]


def _period(start: datetime, end: datetime) -> dict[str, str]:
    return {"start": _instant(start), "duration": f"PT{int(end.timestamp() - start.timestamp()) // 60}M"}


def of_program(program: Program) -> dict[str, Any]:
    return _object("PROGRAM", program.slug, program.created_at, program.created_at) | {
        "programName": program.name[:128]
    }


def of_ven(ven: Ven) -> dict[str, Any]:
    return _row("VEN", ven) | {
        "clientID": ven.client.client_id,
        "venName": ven.name,
        "attributes": ven.attributes or None,
        "targets": _targets(ven.client.facility_id) or None,
    }


def of_resource(resource: Resource) -> dict[str, Any]:
    return _row("RESOURCE", resource) | {
        "clientID": resource.ven.client.client_id,
        "venID": str(resource.ven_id),
        "resourceName": resource.name,
        "attributes": resource.attributes or None,
        "targets": _targets(resource.facility_id) or None,
    }


def of_event(event: Event) -> dict[str, Any]:
    """The reduction is the sum for the targets that are shown, if the notice states each one's."""
    targets = list(event.targets.all())
    periods = [_period(*map(datetime.fromisoformat, period)) for period in event.periods]
    payloads: list[dict[str, Any]] = [{"type": "SIMPLE", "values": [SHED_LEVEL]}]
    descriptors = [{"objectType": "EVENT_PAYLOAD_DESCRIPTOR", "payloadType": "SIMPLE"}]
    stated = [target.watts for target in targets if target.watts is not None]
    if len(stated) == len(targets):
        payloads.append({"type": _REDUCTION, "values": [sum(stated) / 1000]})
        descriptors.append(descriptors[0] | {"payloadType": _REDUCTION, "units": "KW"})
    return _row("EVENT", event) | {
        "programID": event.program.slug,
        "eventName": f"Curtailment from {datetime.fromisoformat(event.periods[0][0]):%Y-%m-%d %H:%M}",
        "targets": _targets(*(target.facility_id for target in targets)),
        "payloadDescriptors": descriptors,
        "reportDescriptors": [{"payloadType": "USAGE", "readingType": "DIRECT_READ", "units": "KWH"}],
        "intervalPeriod": periods[0],
        "intervals": [
            {"id": index, "intervalPeriod": each, "payloads": payloads} for index, each in enumerate(periods)
        ],
    }


def of_report(report: Report) -> dict[str, Any]:
    return report.document | _row("REPORT", report) | {"clientID": report.client.client_id}
