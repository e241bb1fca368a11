"""3.1's routes."""

from collections.abc import Callable
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any, cast

from django.db import transaction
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
from drp.common.refusals import Refusal
from drp.common.validation import validated
from drp.openadr import clients, documents, events, reports, subscriptions, vens
from drp.openadr.messages import Search
from drp.openadr.models import Callback, Client, Event, Subscription
from registration.access import public_url

SCOPE = "read_targets read_ven_objects write_vens write_reports write_subscriptions"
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
        given = clients.basic_of(request) or [form.get("client_id", ""), form.get("client_secret", "")]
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
        raise Refusal("not-found", "Served here: programs, events, vens, resources, reports and subscriptions.")


class ClientView(OpenView):
    authentication_classes = [ClientAuthentication]

    @property
    def client(self) -> Client:
        return cast(Client, self.request.auth)

    def search(self) -> Search:
        query = self.request.query_params
        given: dict[str, Any] = {**query.dict(), **{name: query.getlist(name) for name in ("targets", "objects")}}
        check_storable(given)
        return validated(Search, given, "bad-field")


class Notifiers(ClientView):
    def get(self, request: Request) -> Response:
        return Response({"WEBHOOK": True})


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
    document: Callable[[Any, Client], dict[str, Any]]
    filters: dict[str, str]
    save: Any = None
    delete: Callable[[Client, Any], object] = lambda client, row: row.delete()
    after_get: Callable[[Client, list[Any]], None] = lambda client, rows: None


def _targeted(search: Search, lookup: str) -> Q:
    return Q(**{f"{lookup}__in": documents.facilities_in(search.targets)}) if search.targets else Q()


def _events(client: Client, search: Search) -> QuerySet[Event]:
    """The latest first, so that a controller that reads one page has what is to come."""
    found = events.events_of(
        client, documents.facilities_in(search.targets) if search.targets else None
    ).select_related("program")
    return (found.filter(end_at__gt=client.program.now()) if search.active else found).order_by("-end_at", "-pk")


def _subscriptions(client: Client, search: Search) -> QuerySet[Subscription]:
    rows = subscriptions.subscriptions_of(client).order_by("pk")
    if search.objects:
        rows = rows.filter(
            pk__in=Callback.unscoped.filter(object_types__has_any_keys=search.objects).values("subscription")
        )
    return rows.filter(targets__has_any_keys=search.targets) if search.targets else rows


KINDS = {
    "events": CollectionKind(
        _events, documents.of_event, {"program_id": "program__slug"}, after_get=events.record_fetch
    ),
    "vens": CollectionKind(
        lambda client, search: vens.vens_of(client).filter(_targeted(search, "client__facility")).order_by("pk"),
        lambda row, client: documents.of_ven(row),
        {"ven_name": "name"},
        vens.save_ven,
    ),
    "resources": CollectionKind(
        lambda client, search: vens.resources_of(client).filter(_targeted(search, "facility")).order_by("pk"),
        lambda row, client: documents.of_resource(row),
        {"resource_name": "name", "ven_id": "ven"},
        vens.save_resource,
    ),
    "reports": CollectionKind(
        lambda client, search: reports.reports_of(client).order_by("pk"),
        lambda row, client: documents.of_report(row),
        {"program_id": "program__slug", "event_id": "event", "client_name": "document__clientName"},
        reports.save_report,
        reports.delete_report,
    ),
    "subscriptions": CollectionKind(
        _subscriptions,
        lambda row, client: documents.of_subscription(row),
        {"program_id": "program__slug", "client_name": "client_name"},
        subscriptions.save_subscription,
    ),
}


class KindView(ClientView):
    kind: CollectionKind = KINDS["events"]

    def initial(self, request: Request, *arguments: Any, **named: Any) -> None:
        super().initial(request, *arguments, **named)
        if request.method not in ("GET", "HEAD") and not self.kind.save:
            raise Refusal("not-permitted", "Events come from the program's curtailments. A VEN only reads them.")

    def served(self, rows: list[Any]) -> list[dict[str, Any]]:
        found = [self.kind.document(row, self.client) for row in rows]
        if self.request.method == "GET":
            self.kind.after_get(self.client, rows)
        return found

    def saved(self, row: Any = None) -> dict[str, Any]:
        sent = read_json(self.request._request)
        # It may take the program's lock, which must not be kept for the whole of the transaction.
        events.bring_up_to_date(self.client)
        with transaction.atomic():
            document = self.kind.document(self.kind.save(self.client, sent, row), self.client)
            subscriptions.notify(self.client, "UPDATE" if row else "CREATE", document)
        return document


class Collection(KindView):
    def get(self, request: Request) -> Response:
        search = self.search()
        given = {lookup: getattr(search, name) for name, lookup in self.kind.filters.items() if getattr(search, name)}
        rows = self.kind.rows(self.client, search).filter(**given)[search.skip : search.skip + search.limit]
        return Response(self.served(list(rows)))

    def post(self, request: Request) -> Response:
        return Response(self.saved(), 201)


class Member(KindView):
    def row(self, pk: int) -> Any:
        return get_object_or_404(self.kind.rows(self.client, Search.model_validate({})), pk=pk)

    def get(self, request: Request, pk: int) -> Response:
        return Response(self.served([self.row(pk)])[0])

    def put(self, request: Request, pk: int) -> Response:
        return Response(self.saved(self.row(pk)))

    def delete(self, request: Request, pk: int) -> Response:
        row = self.row(pk)
        document = self.kind.document(row, self.client)
        with transaction.atomic():
            self.kind.delete(self.client, row)
            subscriptions.notify(self.client, "DELETE", document)
        return Response(document)
