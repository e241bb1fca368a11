"""Serving the operations: one view for each path, which only translates."""

from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any, ClassVar

from django.db import transaction
from django.http import Http404, HttpRequest, JsonResponse, QueryDict
from django.http.response import HttpResponseBase
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django.views.decorators.csrf import csrf_exempt
from pydantic import TypeAdapter, ValidationError
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import MethodNotAllowed
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from drp.api import approvals, idempotency, put_bodies, tokens
from drp.api.models import Token
from drp.api.operations import PATH_TYPES, Operation, call
from drp.api.shapes import FileBody, Problem
from drp.common.credentials import bearer_of
from drp.common.json_requests import as_refusal, check_length, check_storable, headers_of, read_json, status_of
from drp.common.refusals import Refusal
from drp.common.tables import limits
from drp.common.validation import validated
from markets.orders.batches import BatchRefusal
from registration.access import public
from registration.approvals.proposing import ApprovalNeeded, on_trial

PROBLEM = "application/problem+json"
# Marks an answer as a pending approval, so that a repeat under its Idempotency-Key is a 202 too.
_WAITS = "waits for approval"
_PATH_READERS = {name: TypeAdapter(kind) for name, kind in PATH_TYPES.items()}


class TokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[Any, list[Token]]:
        rows = tokens.recognise(bearer_of(request))
        return rows[0].membership.user, rows


class OperationView(APIView):
    authentication_classes = [TokenAuthentication]
    operations: ClassVar[Mapping[str, Operation]] = {}

    def serve(self, request: Request, **arguments: str) -> HttpResponseBase:
        operation = self.operations.get("GET" if request.method == "HEAD" else str(request.method))
        if not operation:
            raise MethodNotAllowed(str(request.method))
        token = _admitted(request.auth, arguments.get("program"))
        actor, plain = tokens.actor_of(token), request._request
        if actor.role not in operation.readers:
            raise Http404
        if operation.writes and not actor.may_write:
            raise Refusal("not-permitted", "This token, or its user, has read-only access.")
        given = {"actor": actor, "request": plain, "tokens": request.auth, **_path_arguments(arguments)}
        query = given["query"] = validated(operation.query, _single(plain.GET), "bad-field")
        document = _document(plain, operation)
        if operation.method == "PUT":
            operation, document = put_bodies.completed(operation, document, given)
        given["body"] = validated(operation.body, document, "bad-field") if operation.body else None

        is_trial = getattr(query, "dry_run", False)
        if is_trial and operation.may_wait:
            given["actor"] = on_trial(actor)

        def perform() -> Any:
            try:
                with transaction.atomic() if operation.may_wait and not operation.is_slow else nullcontext():
                    result = call(operation.run, given)
            except ApprovalNeeded as needed:
                pending = approvals.Approval.model_validate(approvals.shown(needed.store()))
                return {_WAITS: pending.model_dump(mode="json")}
            if operation.answer is None:
                return result if operation.downloads else None
            return operation.answer.model_validate(result).model_dump(mode="json")

        with timezone.override(actor.program.zone):
            if operation.takes_key and idempotency.HEADER in request.headers and not is_trial:
                answer, is_repeat = idempotency.once(plain, token, document, perform, is_slow=operation.is_slow)
            else:
                answer, is_repeat = perform(), False
        if operation.downloads:
            return answer
        headers = {"Idempotent-Replayed": "true"} if is_repeat else {}
        if isinstance(answer, dict) and _WAITS in answer:
            return Response(answer[_WAITS], 202, headers=headers)
        return Response(answer, 200 if is_trial else operation.status, headers=headers)

    def handle_exception(self, error: Exception) -> Any:
        return problem(as_refusal(error))

    def finalize_response(self, request: Request, response: Any, *arguments: Any, **named: Any) -> Any:
        add_never_cache_headers(response)
        return super().finalize_response(request, response, *arguments, **named)


def view_of(operations: Mapping[str, Operation]) -> Any:
    """`operations` are those of one path, by method."""
    handlers = {method.lower(): OperationView.serve for method in operations}
    methods = [*handlers, *(["head"] if "GET" in operations else [])]
    view: Any = type("View", (OperationView,), {"operations": operations, "http_method_names": methods, **handlers})
    return view.as_view()


def _admitted(rows: Any, program: str | None) -> Token:
    token = next((row for row in rows if row.membership.program.slug == program), None)
    (token or rows[0]).count_request()
    if program is None:
        return rows[0]
    if token is None:
        raise Refusal("not-found", "This token works in no such program. /api/v1/programs/ lists its programs.")
    tokens.check_second_factor(token)
    return token


def _path_arguments(arguments: Mapping[str, str]) -> dict[str, Any]:
    try:
        return {name: _PATH_READERS[name].validate_python(text) for name, text in arguments.items()}
    except ValidationError:
        raise Http404 from None


def _single(values: QueryDict | Any) -> dict[str, Any]:
    if repeated := [name for name, given in values.lists() if len(given) > 1]:
        raise Refusal("bad-field", f"{repeated[0][:60]!a} is given more than once.")
    check_storable(values.dict())
    return values.dict()


def _document(request: HttpRequest, operation: Operation) -> dict[str, Any]:
    if not operation.body:
        return {}
    if not issubclass(operation.body, FileBody):
        return read_json(request)
    check_length(request, limits.FILE_BYTES + limits.MIB)
    if request.content_type != "multipart/form-data":
        raise Refusal("bad-media-type", "Send the file as multipart/form-data, in a part named file.")
    return _single(request.POST) | _single(request.FILES)


def problem_document(refusal: Refusal) -> dict[str, Any]:
    refused = refusal.refusals if isinstance(refusal, BatchRefusal) else {}
    document = Problem.model_validate(
        {
            "type": f"urn:drp:problem:{refusal.code}",
            "title": refusal.code.replace("-", " ").capitalize(),
            "status": status_of(refusal),
            "detail": refusal.message,
            "code": refusal.code,
            "errors": [{"index": index, "code": each.code, "detail": each.message} for index, each in refused.items()],
        }
    )
    return document.model_dump(exclude_defaults=True)


def problem(refusal: Refusal) -> JsonResponse:
    body = problem_document(refusal)
    return JsonResponse(body, status=body["status"], content_type=PROBLEM, headers=headers_of(refusal))


@public("It only says that there is no such route.")
@csrf_exempt
def no_route(request: HttpRequest) -> JsonResponse:
    return problem(Refusal("not-found", "There is no such route. Each ends in a slash, and /api/v1/docs/ lists them."))
