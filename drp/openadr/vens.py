"""Registering VENs and their resources."""

import json
from collections.abc import Collection
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import QuerySet

from drp.common.refusals import Refusal
from drp.common.validation import validated
from drp.openadr.clients import facilities_of
from drp.openadr.documents import TARGET_PREFIX, facilities_in
from drp.openadr.messages import ResourceRequest, VenRequest
from drp.openadr.models import Client, Resource, Timestamped, Ven
from registration.models import FormerFacilityName
from registration.parties import facility_names

MOST_OF_A_KIND = 20_000
FACILITY_ATTRIBUTE = "FACILITY"


def vens_of(client: Client) -> QuerySet[Ven]:
    return Ven.unscoped.filter(client=client).select_related("client")


def resources_of(client: Client) -> QuerySet[Resource]:
    return Resource.unscoped.filter(ven__client=client).select_related("ven__client")


def facilities_named(client: Client, names: Collection[str]) -> dict[str, int]:
    """By resource's name: the facility that it was registered in, or whose name or target it has, or the only one."""
    if client.facility_id:
        return dict.fromkeys(names, client.facility_id)
    own = facilities_of(client)
    targeted = own.filter(pk__in=facilities_in(names)).values_list("pk", flat=True)
    registered = resources_of(client).filter(name__in=names).exclude(facility=None)
    found = {f"{TARGET_PREFIX}{pk}": pk for pk in targeted} | dict(own.filter(name__in=names).values_list("name", "pk"))
    former = FormerFacilityName.unscoped.filter(facility__in=own, name__in=names)
    found |= dict(former.values_list("name", "facility"))
    found |= dict(registered.values_list("name", "facility"))
    return {name: found[name] for name in names if name in found}


def as_sent(value: Any) -> Any:
    """What a controller sent, as JSON. Its numbers may be floats, since none of them is money."""
    return json.loads(json.dumps(value, default=float))


def stamp(client: Client, row: Timestamped) -> None:
    row.program, row.modified_at = client.program, client.program.now()
    if not row.pk:
        row.created_at = row.modified_at


def save_ven(client: Client, document: dict[str, Any], ven: Ven | None = None) -> Ven:
    request, ven = validated(VenRequest, document, "bad-field"), ven or Ven(client=client)
    ven.name, ven.attributes = request.ven_name, as_sent(document.get("attributes") or [])
    _save(client, ven, vens_of(client))
    return ven


def save_resource(client: Client, document: dict[str, Any], resource: Resource | None = None) -> Resource:
    """Store a resource in the facility named by its attribute, or else by its name, or else in the client's own."""
    request, resource = validated(ResourceRequest, document, "bad-field"), resource or Resource()
    ven = vens_of(client).filter(pk=request.ven_id).first()
    if not ven:
        raise Refusal("bad-field", "venID must be the id of one of your VENs.")
    named = [
        str(value) for each in request.attributes or [] if each.type == FACILITY_ATTRIBUTE for value in each.values
    ]
    facility = facilities_of(client).filter(facility_names.named(named[0] if named else request.resource_name)).first()
    if named and not (facility and len(named) == 1):
        raise Refusal("bad-field", f"The {FACILITY_ATTRIBUTE} attribute must name one of your facilities.")
    resource.ven, resource.name = ven, request.resource_name
    resource.facility_id = facility.pk if facility else client.facility_id
    resource.attributes = as_sent(document.get("attributes") or [])
    _save(client, resource, resources_of(client))
    return resource


def _save(client: Client, row: Ven | Resource, others: QuerySet[Any]) -> None:
    if not row.pk and others.count() >= MOST_OF_A_KIND:
        raise Refusal("too-many", f"A client registers at most {MOST_OF_A_KIND:,} VENs, and as many resources.")
    stamp(client, row)
    try:
        with transaction.atomic():
            row.save()
    except IntegrityError:
        raise Refusal("duplicate", f"You have already registered one named {row.name}.") from None
