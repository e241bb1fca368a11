"""The credentials of OpenADR controllers, and what they report."""

from decimal import Decimal
from typing import Annotated, Any

from pydantic import Field, PlainSerializer

from drp.api.operations import operation
from drp.api.paging import by_day, by_id
from drp.api.resources import Resource, visible, with_more
from drp.api.shapes import Id, Instant, Kwh, Moment, Named, Shape, at
from drp.common.validation import Fields, Name
from drp.openadr import clients
from drp.openadr.models import Client, Setpoint
from drp.openadr.telemetry import Load, store_loads
from registration.actors import Actor
from settlement.models import Telemetry


class OpenadrClient(Shape):
    """Credentials for all of an aggregator's facilities, or for one."""

    id: int
    name: str
    aggregator: Named
    facility: Named | None
    client_id: str
    created_at: Instant
    used_at: Instant | None
    revoked_at: Instant | None
    setpoint: Setpoint
    fingerprint: Annotated[str, PlainSerializer(clients.with_colons, return_type=str)] = Field(examples=[""])
    takes_rehearsals: bool = Field(description="Whether it is given a rehearsal's event, marked as a test.")


class OpenadrCredentials(OpenadrClient):
    client_secret: str = Field(description="It is not shown again.")


CLIENTS = Resource(
    "openadr-clients", Client, OpenadrClient, visible(Client, "aggregator", "facility"), by_id(facility="facility")
)


@operation("POST", "openadr-clients/", OpenadrCredentials, status=201, example={"name": "Fleet controller"})
def add_openadr_client(actor: Actor, body: clients.ClientFields) -> Any:
    """Make credentials for a controller, as an aggregator."""
    client, secret = clients.add_client(actor, **dict(body))
    return with_more(client, client_secret=secret)


@CLIENTS.change("PUT", example={"setpoint": "change"})
def change_openadr_client(actor: Actor, row: Client, body: clients.ClientChanges) -> None:
    """Change a client's certificate, what its setpoint holds or whether it takes rehearsals, as its aggregator."""
    clients.change_client(actor, row, **dict(body))


@CLIENTS.change("POST", "revoke/")
def revoke_openadr_client(actor: Actor, row: Client) -> None:
    """Shut a controller out, as its aggregator or the operator."""
    clients.revoke_client(actor, row)


class ReportedLoad(Shape):
    """A load that a controller reported. It is drawn on the event's chart, and never settled."""

    facility: Named = at("enrolment.facility")
    origin: str
    start_at: Instant
    end_at: Instant
    kw: Kwh = at("watts")


Resource(
    "telemetry",
    Telemetry,
    ReportedLoad,
    visible(Telemetry, "enrolment__facility"),
    by_day("start_at__date") | by_id(facility="enrolment__facility"),
    has_ids=False,
)


class LoadReport(Fields):
    facility: Id
    origin: Name = Field(description="The device. A facility's devices are summed.")
    start_at: Moment
    end_at: Moment
    kw: Decimal = Field(max_digits=30, description="The mean load.")


class LoadReports(Fields):
    loads: list[LoadReport] = Field(min_length=1, max_length=10_000)


_QUARTER_HOUR = {"start_at": "2026-07-15T15:00:00-07:00", "end_at": "2026-07-15T15:15:00-07:00"}


@operation("POST", "telemetry/", example={"loads": [{"facility": 1, "origin": "main", **_QUARTER_HOUR, "kw": "412.5"}]})
def post_telemetry(actor: Actor, body: LoadReports) -> None:
    """Report loads for the events' charts, as their facilities' aggregator or the operator.

    All are taken or none. A later figure for the same facility, origin and start replaces the earlier.
    """
    loads = [
        Load(
            each.facility,
            f"api {each.origin}",
            each.start_at,
            each.end_at - each.start_at,
            each.kw * 1000,
            f"loads.{at}",
        )
        for at, each in enumerate(body.loads)
    ]
    store_loads(actor, loads)
