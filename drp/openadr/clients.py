"""Controllers' credentials, and the access tokens that they are exchanged for."""

import secrets
from contextlib import suppress

from django.core import signing
from django.db.models import QuerySet
from django.utils import timezone

from drp.common.credentials import digest_of, new_secret
from drp.common.refusals import Refusal
from drp.common.validation import Fields, Name, validated
from drp.openadr.models import Client
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Facility
from registration.roles import Role

MOST_CLIENTS = 20_000
TOKEN_SECONDS = 3600
_SALT = "drp.openadr"


class ClientFields(Fields):
    """With a `facility`, which is its name, the client hears of no other."""

    name: Name
    facility: Name | None = None


def add_client(actor: Actor, name: str, facility: str | None = None) -> tuple[Client, str]:
    """The client and its secret, which is never shown again."""
    actor.require(Role.AGGREGATOR, to="add an OpenADR client")
    fields = validated(ClientFields, {"name": name, "facility": facility or None}, "bad-field")
    site, secret = Facility.visible_to(actor).filter(name=fields.facility).first(), new_secret("drpven")
    if fields.facility and not site:
        raise Refusal("bad-field", f"You have no facility named {fields.facility}.")
    with locked(actor.program):
        if Client.visible_to(actor).filter(revoked_at=None).count() >= MOST_CLIENTS:
            raise Refusal("too-many", f"An aggregator has at most {MOST_CLIENTS:,} clients. Revoke some first.")
        client = Client.unscoped.create(
            program=actor.program,
            aggregator=actor.participant,
            facility=site,
            name=fields.name,
            client_id=f"ven-{secrets.token_hex(8)}",
            digest=digest_of(secret),
        )
        audit.record(actor, "add-openadr-client", client, after=fields.model_dump())
    return client, secret


def revoke_client(actor: Actor, client: Client) -> None:
    """Its access tokens stop working at once."""
    actor.require(Role.AGGREGATOR, Role.OPERATOR, to="revoke an OpenADR client")
    with locked(actor.program):
        if Client.visible_to(actor).filter(pk=client.pk, revoked_at=None).update(revoked_at=timezone.now()):
            audit.record(
                actor, "revoke-openadr-client", client, after={"name": client.name}, concerns=client.aggregator
            )


def _active() -> QuerySet[Client]:
    return Client.unscoped.filter(revoked_at=None).select_related("program", "aggregator")


def access_token(client_id: str, secret: str) -> str | None:
    client = _active().filter(client_id=client_id, digest=digest_of(secret)).first()
    if not client:
        return None
    client.count_request()
    return signing.dumps(client.client_id, salt=_SALT)


def recognise(token: str) -> Client:
    with suppress(signing.BadSignature, Client.DoesNotExist):
        return _active().get(client_id=signing.loads(token, salt=_SALT, max_age=TOKEN_SECONDS))
    raise Refusal("not-authenticated", "Send Authorization: Bearer with an access token from /auth/token.")


def facilities_of(client: Client) -> QuerySet[Facility]:
    own = Facility.visible_to(client.actor())
    return own.filter(pk=client.facility_id) if client.facility_id else own
