"""EiRegisterParty. A client may register several VENs, each under its own name."""

import secrets
from datetime import timedelta

from django.db import transaction

from drp.common.pages import is_id
from drp.common.refusals import Refusal
from drp.openadr import vens
from drp.openadr.models import Client, Opt, Ven
from drp.openadr.v2.payloads import VTN_ID, Element, duration, response, tag, text_at

POLL_EVERY = timedelta(seconds=30)
_PREFIX = "VEN-"


def id_of(ven: Ven) -> str:
    return f"{_PREFIX}{ven.pk}"


def ven_id(ven: Ven) -> Element:
    return tag("ei:venID", id_of(ven))


def sender_of(client: Client, message: Element) -> Ven:
    """The client's VEN that the message names, or where it may name none, the only one."""
    registered = vens.vens_of(client).exclude(registration="")
    if given := text_at(message, "ei:venID") or text_at(message, "*/ei:venID"):
        number = given.removeprefix(_PREFIX)
        registered = registered.filter(pk=number if is_id(number) and number != given else 0)
    if len(found := list(registered[:2])) != 1:
        raise Refusal("not-registered", "Register first, and send the venID that is given.")
    return found[0]


def registration(outcome: Element, ven: Ven | None = None) -> Element:
    transports = tag("oadr:oadrTransports", tag("oadr:oadrTransport", tag("oadr:oadrTransportName", "simpleHttp")))
    return tag(
        "oadr:oadrCreatedPartyRegistration",
        outcome,
        *([tag("ei:registrationID", ven.registration), ven_id(ven)] if ven else []),
        tag("ei:vtnID", VTN_ID),
        tag("oadr:oadrProfiles", tag("oadr:oadrProfile", tag("oadr:oadrProfileName", "2.0b"), transports)),
        duration("oadr:oadrRequestedOadrPollFreq", POLL_EVERY),
    )


def query(client: Client, message: Element) -> Element:
    return registration(response(message))


@transaction.atomic
def create(client: Client, message: Element) -> Element:
    """One that registers again, by its registration's id or its name, keeps its ids and is sent its events again."""
    way = text_at(message, "oadr:oadrProfileName"), text_at(message, "oadr:oadrTransportName")
    if way != ("2.0b", "simpleHttp") or text_at(message, "oadr:oadrHttpPullModel") in ("false", "0"):
        raise Refusal("bad-field", "Only the 2.0b profile is served, over simpleHttp with the pull model.")
    own, name = vens.vens_of(client), text_at(message, "oadr:oadrVenName") or client.name[:128]
    known = own.exclude(registration="").filter(registration=text_at(message, "ei:registrationID")).first()
    ven = known or own.filter(name=name).first() or vens.save_ven(client, {"venName": name})
    ven.registration = ven.registration or f"REG-{secrets.token_hex(8)}"
    ven.save(update_fields=["registration"])
    ven.distributions.filter(is_cancelled=False).update(is_answered=False)
    return registration(response(message), ven)


@transaction.atomic
def cancel(client: Client, message: Element) -> Element:
    """Its schedules end with it. What it has said of an event stands."""
    given = text_at(message, "ei:registrationID")
    ven = vens.vens_of(client).exclude(registration="").filter(registration=given).first()
    if ven is None:
        raise Refusal("not-found", "That registrationID is none of yours.")
    Opt.unscoped.filter(client=client, device=id_of(ven), event=None).delete()
    ven.distributions.all().delete()
    ven.data_points.all().delete()
    ven.registration = ""
    ven.save(update_fields=["registration"])
    return tag("oadr:oadrCanceledPartyRegistration", response(message), tag("ei:registrationID", given), ven_id(ven))
