"""Controllers' credentials, and the access tokens that they are exchanged for."""

import re
import secrets
from base64 import b64decode
from contextlib import suppress
from typing import Annotated, Any

from django.core import signing
from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.db.models.functions import Right
from django.utils import timezone
from pydantic import AfterValidator, Field
from rest_framework.request import Request

from drp.common.credentials import digest_of, new_secret
from drp.common.refusals import Refusal
from drp.common.validation import Fields, Name, validated
from drp.openadr.models import SHORT_FINGERPRINT, Client, Setpoint
from drp.openadr.rehearsals import follow_afresh
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Facility
from registration.parties.facility_names import named
from registration.roles import Role

MOST_CLIENTS = 20_000
TOKEN_SECONDS = 3600
_SALT = "drp.openadr"


def _hex(fingerprint: str) -> str:
    digits = re.sub(r"[:\s]", "", fingerprint).upper()
    if not re.fullmatch("[0-9A-F]*", digits) or len(digits) not in (0, SHORT_FINGERPRINT, 64):
        raise ValueError("give the certificate's SHA-256 hash, or its last ten bytes, like 3F:A0:…")
    return digits


def with_colons(fingerprint: str) -> str:
    return bytes.fromhex(fingerprint).hex(":").upper()


Fingerprint = Annotated[
    str,
    Field(max_length=200, description="Of its certificate, for 2.0b: SHA-256, or its last ten bytes. Empty for none."),
    AfterValidator(_hex),
]


class ClientFields(Fields):
    """With a `facility`, which is its name, the client hears of no other."""

    name: Name
    facility: Name | None = None
    setpoint: Setpoint = Setpoint.TOTAL_REDUCTION
    fingerprint: Fingerprint = ""
    takes_rehearsals: bool = False


class ClientChanges(Fields):
    """What is left out stays as it is."""

    setpoint: Setpoint | None = None
    fingerprint: Fingerprint | None = None
    takes_rehearsals: bool | None = None


def add_client(actor: Actor, name: str, facility: str | None = None, **more: Any) -> tuple[Client, str]:
    """The client and its secret, which is never shown again."""
    actor.require_orders(Role.AGGREGATOR, to="add an OpenADR client")
    fields = validated(ClientFields, {"name": name, "facility": facility or None, **more}, "bad-field")
    site, secret = Facility.visible_to(actor).filter(named(fields.facility or "")).first(), new_secret("drpven")
    if fields.facility and not site:
        raise Refusal("bad-field", f"You have no facility named {fields.facility}.")
    with locked(actor.program):
        if Client.visible_to(actor).filter(revoked_at=None).count() >= MOST_CLIENTS:
            raise Refusal("too-many", f"An aggregator has at most {MOST_CLIENTS:,} clients. Revoke some first.")
        client = Client(
            program=actor.program,
            aggregator=actor.participant,
            facility=site,
            name=fields.name,
            client_id=f"ven-{secrets.token_hex(8)}",
            digest=digest_of(secret),
            setpoint=fields.setpoint,
            fingerprint=fields.fingerprint,
            takes_rehearsals=fields.takes_rehearsals,
        )
        _save(client)
        audit.record(actor, "add-openadr-client", client, after=fields.model_dump())
    return client, secret


def change_client(actor: Actor, client: Client, **changes: Any) -> None:
    actor.require_orders(Role.AGGREGATOR, to="change an OpenADR client")
    given = validated(ClientChanges, changes, "bad-field").model_dump(exclude_none=True)
    with locked(actor.program):
        stored = Client.visible_to(actor).filter(pk=client.pk, revoked_at=None).first()
        if stored is None:
            raise Refusal("wrong-status", "The client has been revoked. Add another.")
        moved = audit.differences(vars(stored), given)
        if moved["after"]:
            vars(stored).update(given)
            _save(stored, update_fields=list(given))
            audit.record(actor, "change-openadr-client", stored, **moved)
    if "takes_rehearsals" in moved["after"]:
        follow_afresh(Client.unscoped.filter(pk=stored.pk))


def _save(client: Client, **options: Any) -> None:
    try:
        with transaction.atomic():
            client.save(**options)
    except IntegrityError:
        raise Refusal(
            "duplicate", "Another client has that certificate. Remove it there, or revoke that one."
        ) from None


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


def basic_of(request: Request) -> list[str]:
    """The id and the secret that are sent as HTTP Basic, if any are."""
    scheme, _, basic = request.headers.get("Authorization", "").partition(" ")
    with suppress(ValueError):
        return list(b64decode(basic).decode().partition(":")[::2]) if scheme.lower() == "basic" else []
    return []


def with_secret(secret: str, **known: str) -> Client | None:
    return _active().filter(digest=digest_of(secret), **known).first()


def with_certificate(sha256: str) -> Client | None:
    """`sha256` is in upper-case hex. A client that gave the whole hash is known only by the whole."""
    short = sha256[-SHORT_FINGERPRINT:]
    candidates = _active().exclude(fingerprint="").alias(short=Right("fingerprint", SHORT_FINGERPRINT))
    return candidates.filter(short=short, fingerprint__in=(short, sha256)).first()


def access_token(client_id: str, secret: str) -> str | None:
    client = with_secret(secret, client_id=client_id)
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
