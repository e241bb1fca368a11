"""The operator's set-up of a program's channels."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from django.db.models import Q
from pydantic import Field

from drp.common.refusals import Refusal
from drp.common.validation import Fields, Name, validated
from notifications.channels.addresses import checked_phone
from notifications.models import Channel, Contact, Delivery, Gateway, NoticeSetup
from registration import audit
from registration.actors import Actor
from registration.locking import locked
from registration.models import Program
from registration.parties.participants import check_email
from registration.roles import Role

MOST_ANSWER_MINUTES = 120
MOST_GATEWAYS = 200
PAGE_LIMITS = (80, 1000)


class GatewayFields(Fields):
    name: Annotated[Name, Field(max_length=100)]
    channel: Literal["pager", "fax"]
    pattern: Name
    most_characters: Annotated[int, Field(ge=PAGE_LIMITS[0], le=PAGE_LIMITS[1])] = 160


def set_answer_minutes(actor: Actor, minutes: int) -> None:
    actor.require(Role.OPERATOR, to="set up channels")
    if not 1 <= minutes <= MOST_ANSWER_MINUTES:
        raise Refusal("bad-setting", f"Wait from 1 to {MOST_ANSWER_MINUTES} minutes for an answer, not {minutes}.")
    with locked(actor.program):
        setup = NoticeSetup.current(actor.program)
        before, setup.answer_minutes = setup.answer_minutes, minutes
        setup.save()
        audit.record(actor, "set-answer-minutes", setup, before={"minutes": before}, after={"minutes": minutes})


def effects_of_dropping_twilio(program: Program) -> list[str]:
    if not NoticeSetup.current(program).twilio_account:
        return []
    phones = Contact.of(program).filter(removed_at=None, channel__in=(Channel.TEXT, Channel.CALL)).count()
    return [
        "The account and its auth token are forgotten.",
        f"No text or call goes out until an account is set again. Contacts that rely on them: {phones:,}.",
    ]


def set_twilio(actor: Actor, account: str, token: str, number: str) -> None:
    """With no token, the account keeps the one that it has. With no account, texts and calls are switched off."""
    actor.require(Role.OPERATOR, to="set up channels")
    account, token = account.strip(), token.strip()
    if account and not re.fullmatch(r"AC[0-9a-fA-F]{32}", account):
        raise Refusal("bad-setting", "An account SID is AC and 32 more characters, as Twilio's console shows it.")
    if token and not re.fullmatch(r"[!-~]{16,200}", token):
        raise Refusal("bad-setting", "An auth token is 16 to 200 characters with no space. Copy it again.")
    with locked(actor.program) as now:
        setup = NoticeSetup.current(actor.program)
        before = {"account": setup.twilio_account, "number": setup.twilio_number}
        token = token or (setup.twilio_token if account == setup.twilio_account else "")
        if account and not token:
            raise Refusal("bad-setting", "Give the account's auth token.")
        whole = (account, token, checked_phone(number)) if account else ("", "", "")
        setup.twilio_account, setup.twilio_token, setup.twilio_number = whole
        setup.save()
        held = Delivery.of(actor.program).filter(next_attempt_at__isnull=False)
        at_fault = Q(status=Delivery.Status.RETRYING, fault_at__isnull=False, channel__in=(Channel.TEXT, Channel.CALL))
        held = held.filter(Q(status=Delivery.Status.NOT_SET_UP) | at_fault)
        held.update(next_attempt_at=now)
        audit.record(actor, "set-twilio", setup, before=before, after={"account": account, "number": whole[2]})


def save_gateway(actor: Actor, given: Mapping[str, Any], gateway: Gateway | None = None) -> Gateway:
    """Add a gateway, or change the one given."""
    _require_own(actor, gateway)
    fields = validated(GatewayFields, given, "bad-field")
    if "{number}" not in fields.pattern.rpartition("@")[0] or "{" in fields.pattern.replace("{number}", ""):
        raise Refusal("bad-field", "The pattern needs {number} before its @, like {number}@pager.example.com.")
    check_email(fields.pattern.replace("{number}", "4155550123"))
    if gateway and gateway.channel != fields.channel:
        raise Refusal("bad-field", "A gateway's channel cannot change. Add another gateway instead.")
    with locked(actor.program):
        if gateway and not Gateway.of(actor.program).filter(pk=gateway.pk).exists():
            raise Refusal("not-found", "That gateway has been removed.")
        others = Gateway.of(actor.program).exclude(pk__in=[gateway.pk] if gateway else [])
        if others.filter(name=fields.name).exists():
            raise Refusal("duplicate", f"There is already a gateway named {fields.name}.")
        if others.count() >= MOST_GATEWAYS:
            raise Refusal("too-many", f"A program has at most {MOST_GATEWAYS} gateways.")
        saved = Gateway(pk=gateway.pk if gateway else None, program=actor.program, **fields.model_dump())
        saved.save()
        before = gateway and {name: getattr(gateway, name) for name in GatewayFields.model_fields}
        audit.record(
            actor, "change-gateway" if gateway else "add-gateway", saved, before=before, after=fields.model_dump()
        )
    return saved


def remove_gateway(actor: Actor, gateway: Gateway) -> None:
    _require_own(actor, gateway)
    with locked(actor.program):
        if count := gateway.contacts.filter(removed_at=None).count():
            raise Refusal("in-use", f"Contacts still use {gateway.name} ({count}). Move them to another gateway first.")
        audit.record(actor, "remove-gateway", gateway, before={"name": gateway.name})
        gateway.delete()


def _require_own(actor: Actor, gateway: Gateway | None) -> None:
    actor.require(Role.OPERATOR, to="set up channels")
    if gateway and gateway.program_id != actor.program.pk:
        raise Refusal("not-permitted", "That gateway belongs to another program.")
