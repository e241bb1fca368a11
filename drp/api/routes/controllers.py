"""The credentials of OpenADR controllers, and what they report."""

from typing import Any

from pydantic import Field

from drp.api.operations import operation
from drp.api.paging import by_day, by_id
from drp.api.resources import Resource, visible, with_more
from drp.api.shapes import Instant, Kwh, Named, Shape, at
from drp.openadr import clients
from drp.openadr.models import Client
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


class OpenadrCredentials(OpenadrClient):
    client_secret: str = Field(description="It is not shown again.")


CLIENTS = Resource(
    "openadr-clients", Client, OpenadrClient, visible(Client, "aggregator", "facility"), by_id(facility="facility")
)


@operation("POST", "openadr-clients/", OpenadrCredentials, status=201, example={"name": "Fleet controller"})
def add_openadr_client(actor: Actor, body: clients.ClientFields) -> Any:
    """Make credentials for a controller, as an aggregator."""
    client, secret = clients.add_client(actor, body.name, body.facility)
    return with_more(client, client_secret=secret)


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
