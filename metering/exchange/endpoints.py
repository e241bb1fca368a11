"""Setting up file endpoints, and claiming each when it is due."""

import logging
from collections.abc import Callable, Mapping
from datetime import timedelta
from typing import Annotated, Any, Literal

from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.utils.text import slugify
from pydantic import Field

from drp.common.clock import wall_now
from drp.common.refusals import Refusal
from drp.common.validation import Fields, Name, validated
from metering.exchange import sftp
from metering.exchange.locations import Unreachable
from metering.imports.senders import remember_also_as
from metering.models import DailyFile, Endpoint
from registration import audit
from registration.actors import Actor
from registration.models import Participant
from registration.roles import Role

logger = logging.getLogger(__name__)

# A worker that dies in its turn holds the endpoint for this long.
LEASE = timedelta(minutes=30)
LONGEST_WAIT_MINUTES = 60
SECRETS = ("password", "private_key")


class Settings(Fields):
    name: Name
    kind: Literal["folder", "sftp"] = "sftp"
    host: Annotated[str, Field(max_length=253, pattern=r"^[A-Za-z0-9.:_-]*$")] = ""
    port: Annotated[int, Field(ge=1, le=65535)] = 22
    username: Annotated[str, Field(max_length=200, pattern=r"^[^\x00]*$")] = ""
    host_key: Annotated[str, Field(max_length=4000)] = ""
    path: Annotated[str, Field(max_length=500, pattern=r"^[^\x00]*$")] = ""
    every_minutes: Annotated[int, Field(ge=1, le=1440)] = 15


def save_endpoint(
    actor: Actor, values: Mapping[str, Any], *, aggregator: Participant | None = None, endpoint: Endpoint | None = None
) -> Endpoint:
    """Add an endpoint, or change one. `values` are the fields of `Settings` and the secrets; a blank secret is kept."""
    actor.require(Role.OPERATOR, to="set up the exchange of files")
    endpoint = _own(actor, endpoint) if endpoint else Endpoint(program=actor.program, aggregator=aggregator)
    if aggregator and (aggregator.role != Role.AGGREGATOR or aggregator.program_id != actor.program.pk):
        raise Refusal("bad-field", "Daily files go to an aggregator of this program.")
    given = validated(Settings, {name: value for name, value in values.items() if name not in SECRETS}, "bad-field")
    secrets = {name: values.get(name) or "" for name in SECRETS}
    if given.kind == Endpoint.Kind.SFTP:
        given = given.model_copy(update={"host_key": sftp.fingerprint(given.host_key)})
        # Whoever changes the server must know the secret, or could have it sent to a server of their own.
        if not any(secrets.values()) and (given.host, given.host_key) == (endpoint.host, endpoint.host_key):
            secrets = {name: getattr(endpoint, name) for name in SECRETS}
        if not (given.host and given.username and any(secrets.values())):
            raise Refusal("bad-field", "Give the server's host, a user name, and a password or a private key.")
        if secrets["private_key"]:
            sftp.private_key(secrets["private_key"], secrets["password"])
    elif endpoint.aggregator:
        raise Refusal("bad-field", "Daily files are posted by SFTP, not to a folder.")
    else:
        folder = endpoint.path if endpoint.kind == Endpoint.Kind.FOLDER else slugify(given.name) or "agent"
        given = Settings(name=given.name, kind=given.kind, path=folder, every_minutes=given.every_minutes)
        secrets = dict.fromkeys(SECRETS, "")
    former_name = endpoint.name
    for name, value in (given.model_dump() | secrets | {"next_at": wall_now(), "failures": 0, "problem": ""}).items():
        setattr(endpoint, name, value)
    try:
        with transaction.atomic():
            endpoint.save()
            audit.record(actor, "save-endpoint", endpoint, after=given.model_dump())
            if former_name not in {"", endpoint.name} and not endpoint.aggregator:
                remember_also_as(actor, former_name, endpoint.name)
    except IntegrityError:
        raise Refusal("duplicate", "An endpoint already has that name, or that aggregator already has one.") from None
    return endpoint


@transaction.atomic
def remove_endpoint(actor: Actor, endpoint: Endpoint) -> None:
    actor.require(Role.OPERATOR, to="set up the exchange of files")
    endpoint = _own(actor, endpoint)
    DailyFile.of(actor.program).filter(aggregator=endpoint.aggregator).update(is_due=False)
    audit.record(actor, "remove-endpoint", endpoint, before={"name": endpoint.name})
    endpoint.delete()


@transaction.atomic
def try_now(actor: Actor, endpoint: Endpoint) -> None:
    """Make it the endpoint's turn at the job's next run."""
    actor.require(Role.OPERATOR, to="start an exchange of files")
    if Endpoint.of(actor.program).filter(pk=endpoint.pk).update(next_at=wall_now()):
        audit.record(actor, "try-endpoint", endpoint, after={"name": endpoint.name})


def _own(actor: Actor, endpoint: Endpoint) -> Endpoint:
    if endpoint.program_id != actor.program.pk:
        raise Refusal("not-permitted", "The endpoint is not one of this program's.")
    return endpoint


def take_turns(endpoints: QuerySet[Endpoint], visit: Callable[[Endpoint], timedelta]) -> None:
    """Visit each that is due. `visit` gives the wait until its next turn; after a failure the wait doubles."""
    for endpoint in endpoints.filter(next_at__lte=wall_now()).select_related("program"):
        row = Endpoint.unscoped.filter(pk=endpoint.pk)
        if not row.filter(next_at=endpoint.next_at).update(next_at=wall_now() + LEASE):
            continue
        try:
            wait = visit(endpoint)
        except (Unreachable, Refusal) as error:
            logger.warning("The endpoint %s of %s failed: %s", endpoint.pk, endpoint.program.slug, error)
            wait = timedelta(minutes=min(2 ** min(endpoint.failures, 10), LONGEST_WAIT_MINUTES))
            row.update(next_at=wall_now() + wait, failures=endpoint.failures + 1, problem=str(error))
        else:
            row.update(next_at=wall_now() + wait, succeeded_at=wall_now(), failures=0, problem="")
