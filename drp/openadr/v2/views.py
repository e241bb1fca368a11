"""2.0b's five services: who is calling, and which function takes each message."""

import hashlib
import ssl
from collections.abc import Callable
from typing import Any
from urllib.parse import unquote

from django.conf import settings
from django.http import HttpResponse
from django.utils.cache import add_never_cache_headers
from django.utils.crypto import constant_time_compare
from rest_framework.request import Request
from rest_framework.views import APIView

from drp.common.credentials import bearer_of
from drp.common.json_requests import as_refusal, check_length, check_storable, headers_of, status_of
from drp.common.refusals import Refusal
from drp.openadr import clients
from drp.openadr.models import Client
from drp.openadr.v2 import distribution, opts, payloads, registration, reports
from drp.openadr.v2.payloads import Element, name_of, response, tag

# The standard's own codes, which go inside an answer with HTTP 200. Any other refusal is 454, invalid data.
_CODES = {"changed": 450, "not-permitted": 451, "not-found": 452, "not-registered": 463}


def _noted(client: Client, message: Element) -> Element:
    return tag("oadr:oadrResponse", response(message))


def _no_reports(client: Client, message: Element) -> Element:
    raise Refusal("not-found", "The VTN offers no reports.")


def _created_opt(outcome: Element, message: Element) -> Element:
    return tag("oadr:oadrCreatedOpt", outcome, tag("ei:optID", message.findtext("ei:optID", "", payloads.NAMESPACES)))


def _as(name: str) -> Callable[[Element, Element], Element]:
    return lambda outcome, message: tag(f"oadr:{name}", outcome)


def _with_none_pending(name: str) -> Callable[[Element, Element], Element]:
    return lambda outcome, message: tag(f"oadr:{name}", outcome, tag("oadr:oadrPendingReports"))


_NOTED = _noted, _as("oadrResponse")
# For each message: what takes it, and what carries its refusal.
SERVICES: dict[str, dict[str, tuple[Callable[[Client, Element], Element], Callable[[Element, Element], Element]]]] = {
    "EiRegisterParty": {
        "oadrQueryRegistration": (registration.query, lambda outcome, _: registration.registration(outcome)),
        "oadrCreatePartyRegistration": (registration.create, lambda outcome, _: registration.registration(outcome)),
        "oadrCancelPartyRegistration": (registration.cancel, _as("oadrCanceledPartyRegistration")),
        "oadrResponse": _NOTED,
    },
    "OadrPoll": {"oadrPoll": (distribution.poll, _as("oadrResponse"))},
    "EiEvent": {
        "oadrRequestEvent": (distribution.request_events, lambda outcome, _: distribution.distribution(outcome)),
        "oadrCreatedEvent": (opts.answer_events, _as("oadrResponse")),
    },
    "EiOpt": {"oadrCreateOpt": (opts.create, _created_opt), "oadrCancelOpt": (opts.cancel, _as("oadrCanceledOpt"))},
    "EiReport": {
        "oadrRegisterReport": (reports.register, _as("oadrRegisteredReport")),
        "oadrCreatedReport": _NOTED,
        "oadrUpdateReport": (reports.update, _as("oadrUpdatedReport")),
        "oadrCreateReport": (_no_reports, _with_none_pending("oadrCreatedReport")),
        "oadrCancelReport": (_no_reports, _with_none_pending("oadrCanceledReport")),
    },
}


def _certificate_of(request: Request) -> str:
    """Its SHA-256 hash. A certificate is public, so only our own proxy can say that the caller holds its key."""
    secret = settings.PROXY_SECRET
    if not (secret and constant_time_compare(request.headers.get("Drp-Proxy-Secret", ""), secret)):
        return ""
    try:
        certificate = ssl.PEM_cert_to_DER_cert(unquote(request.headers.get("Drp-Client-Certificate", "")))
    except ValueError:
        return ""
    return hashlib.sha256(certificate).hexdigest().upper()


def _client_of(request: Request) -> Client:
    if basic := clients.basic_of(request):
        check_storable(basic)
        client = clients.with_secret(basic[1], client_id=basic[0])
    elif secret := bearer_of(request):
        client = clients.with_secret(secret)
    elif fingerprint := _certificate_of(request):
        if not (client := clients.with_certificate(fingerprint)):
            cause = f"No client has the certificate {clients.with_colons(fingerprint)}."
            raise Refusal("not-authenticated", f"{cause} Its aggregator enters that under Controllers.")
    else:
        client = None
    if client is None:
        raise Refusal("not-authenticated", "Present a client's certificate, or send its id and secret as HTTP Basic.")
    client.count_request()
    return client


class Service(APIView):
    schema = None
    service = ""

    def initial(self, request: Request, *arguments: Any, **named: Any) -> None:
        self.client = _client_of(request)

    def post(self, request: Request) -> HttpResponse:
        check_length(request, payloads.MOST_BYTES)
        message, taken = payloads.read(request._request.body), SERVICES[self.service]
        if name_of(message) not in taken:
            raise Refusal("bad-xml", f"{self.service} takes {', '.join(taken)}, and not {name_of(message)}.")
        take, refuse = taken[name_of(message)]
        try:
            answer = take(self.client, message)
        except Refusal as refusal:
            answer = refuse(response(message, _CODES.get(refusal.code, 454), refusal.message), message)
        return HttpResponse(payloads.write(answer), "application/xml; charset=utf-8")

    def handle_exception(self, error: Exception) -> Any:
        refusal = as_refusal(error)
        # The standard's status for a payload that fails its schema.
        status = 406 if refusal.code == "bad-xml" else status_of(refusal)
        headers = {"WWW-Authenticate": 'Basic realm="OpenADR"'} if status == 401 else headers_of(refusal)
        return HttpResponse(refusal.message, "text/plain; charset=utf-8", status, headers=headers)

    def finalize_response(self, request: Request, response: Any, *arguments: Any, **named: Any) -> Any:
        add_never_cache_headers(response)
        return super().finalize_response(request, response, *arguments, **named)
