"""The VTN's routes."""

from base64 import b64decode
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any, cast

from django.db.models import Q, QuerySet
from django.http import Http404, JsonResponse
from django.shortcuts import get_object_or_404
from django.utils.cache import add_never_cache_headers
from rest_framework.authentication import BaseAuthentication
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from drp.common.credentials import bearer_of
from drp.common.json_requests import as_refusal, check_length, check_storable, headers_of, read_json, status_of
from drp.common.pages import is_id
from drp.common.refusals import Refusal
from drp.common.validation import validated
from drp.openadr import clients, documents, events, reports, vens
from drp.openadr.messages import Search
from drp.openadr.models import Client, Event
from registration.access import public_url

SCOPE = "read_targets read_ven_objects write_vens write_reports"
MOST_FORM_BYTES = 4096
_BASIC = {"WWW-Authenticate": "Basic"}


class ClientAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[None, Client]:
        client = clients.recognise(bearer_of(request))
        client.count_request()
        return None, client


class OpenView(APIView):
    schema = None

    def handle_exception(self, error: Exception) -> Any:
        refusal = as_refusal(error)
        # The standard has no 422.
        status = HTTPStatus(400 if status_of(refusal) == 422 else status_of(refusal))
        problem = {"type": "about:blank", "title": status.phrase, "status": status, "detail": refusal.message}
        return JsonResponse(problem | {"code": refusal.code}, status=status, headers=headers_of(refusal))

    def finalize_response(self, request: Request, response: Any, *arguments: Any, **named: Any) -> Any:
        add_never_cache_headers(response)
        return super().finalize_response(request, response, *arguments, **named)


class AuthServer(OpenView):
    def get(self, request: Request) -> Response:
        return Response({"tokenURL": public_url("openadr-token")})


class AuthToken(OpenView):
    """OAuth's client credentials grant, with the credentials in the form or as HTTP Basic."""

    def post(self, request: Request) -> Response:
        check_length(request, MOST_FORM_BYTES)
        form = request._request.POST
        given = [form.get("client_id", ""), form.get("client_secret", "")]
        scheme, _, basic = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() == "basic":
            with suppress(ValueError):
                given = list(b64decode(basic).decode().partition(":")[::2])
        check_storable(given)
        if form.get("grant_type") != "client_credentials":
            about = "Post a form with grant_type=client_credentials."
            return Response({"error": "unsupported_grant_type", "error_description": about}, 400)
        if not (token := clients.access_token(*given)):
            about = "That client is unknown or revoked, or its secret is wrong."
            return Response({"error": "invalid_client", "error_description": about}, 401, headers=_BASIC)
        lifetime = clients.TOKEN_SECONDS
        return Response({"access_token": token, "token_type": "Bearer", "expires_in": lifetime, "scope": SCOPE})


class NotServed(OpenView):
    def initial(self, request: Request, *arguments: Any, **named: Any) -> None:
        raise Refusal("not-found", "Served here: programs, events, vens, resources and reports. Poll for events.")


class ClientView(OpenView):
    authentication_classes = [ClientAuthentication]

    @property
    def client(self) -> Client:
        return cast(Client, self.request.auth)

    def search(self) -> Search:
        query = self.request.query_params
        given: dict[str, Any] = {**query.dict(), "targets": query.getlist("targets")}
        check_storable(given)
        return validated(Search, given, "bad-field")


class Notifiers(ClientView):
    def get(self, request: Request) -> Response:
        return Response({"WEBHOOK": False})


class Programs(ClientView):
    def get(self, request: Request, slug: str | None = None) -> Response:
        program, search = documents.of_program(self.client.program), self.search()
        if slug not in (None, program["id"]):
            raise Http404
        return Response(program if slug else [program][search.skip : search.skip + search.limit])


@dataclass(frozen=True)
class CollectionKind:
    """One of the standard's collections. `filters` gives the lookup for each of a search's fields that it has."""

    rows: Callable[[Client, Search], QuerySet[Any]]
    document: Callable[[Any], dict[str, Any]]
    filters: dict[str, str]
    save: Any = None
    delete: Callable[[Client, Any], object] = lambda client, row: row.delete()
    after_get: Callable[[Client, list[Any]], None] = lambda client, rows: None


def _facilities(search: Search) -> list[int]:
    numbers = (target.removeprefix(documents.TARGET_PREFIX) for target in search.targets)
    return [int(number) for number in numbers if is_id(number)]


def _targeted(search: Search, lookup: str) -> Q:
    return Q(**{f"{lookup}__in": _facilities(search)}) if search.targets else Q()


def _events(client: Client, search: Search) -> QuerySet[Event]:
    """The latest first, so that a controller that reads one page has what is to come."""
    found = events.events_of(client, _facilities(search) if search.targets else None).select_related("program")
    return (found.filter(end_at__gt=client.program.now()) if search.active else found).order_by("-end_at", "-pk")


KINDS = {
    "events": CollectionKind(
        _events, documents.of_event, {"program_id": "program__slug"}, after_get=events.record_fetch
    ),
    "vens": CollectionKind(
        lambda client, search: vens.vens_of(client).filter(_targeted(search, "client__facility")).order_by("pk"),
        documents.of_ven,
        {"ven_name": "name"},
        vens.save_ven,
    ),
    "resources": CollectionKind(
        lambda client, search: vens.resources_of(client).filter(_targeted(search, "facility")).order_by("pk"),
        documents.of_resource,
        {"resource_name": "name", "ven_id": "ven"},
        vens.save_resource,
    ),
    "reports": CollectionKind(
        lambda client, search: reports.reports_of(client).order_by("pk"),
        documents.of_report,
        {"program_id": "program__slug", "event_id": "event", "client_name": "document__clientName"},
        reports.save_report,
        reports.delete_report,
    ),
}


class KindView(ClientView):
    kind: CollectionKind = KINDS["events"]

    def initial(self, request: Request, *arguments: Any, **named: Any) -> None:
        super().initial(request, *arguments, **named)
        if request.method not in ("GET", "HEAD") and not self.kind.save:
            raise Refusal("not-permitted", "Events come from the program's curtailments. A VEN only reads them.")

    def served(self, rows: list[Any]) -> list[dict[str, Any]]:
        found = [self.kind.document(row) for row in rows]
        if self.request.method == "GET":
            self.kind.after_get(self.client, rows)
        return found


class Collection(KindView):
    def get(self, request: Request) -> Response:
        search = self.search()
        given = {lookup: getattr(search, name) for name, lookup in self.kind.filters.items() if getattr(search, name)}
        rows = self.kind.rows(self.client, search).filter(**given)[search.skip : search.skip + search.limit]
        return Response(self.served(list(rows)))

    def post(self, request: Request) -> Response:
        return Response(self.kind.document(self.kind.save(self.client, read_json(request._request))), 201)


class Member(KindView):
    def row(self, pk: int) -> Any:
        return get_object_or_404(self.kind.rows(self.client, Search.model_validate({})), pk=pk)

    def get(self, request: Request, pk: int) -> Response:
        return Response(self.served([self.row(pk)])[0])

    def put(self, request: Request, pk: int) -> Response:
        row = self.row(pk)
        return Response(self.kind.document(self.kind.save(self.client, read_json(request._request), row)))

    def delete(self, request: Request, pk: int) -> Response:
        row = self.row(pk)
        document = self.kind.document(row)
        self.kind.delete(self.client, row)
        return Response(document)
