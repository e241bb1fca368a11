"""The OpenAPI schema, made from the same declarations that serve the requests."""

from collections.abc import Iterator
from importlib import import_module
from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import ComponentRegistry, ResolvedComponent
from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaMode

from drp.api import idempotency, put_bodies, webhooks
from drp.api.approvals import Approval
from drp.api.operations import OPERATIONS, PATH_TYPES, Operation
from drp.api.shapes import FileBody, Problem
from drp.api.views import PROBLEM, problem_document
from drp.common.refusals import Refusal
from registration.roles import ANY_ROLE, EVERYONE

_REFUSALS = {
    "4XX": (
        "It is refused: as malformed (400), for its token (401) or role (403), as not yours to see (404), as a "
        "conflict (409), as too large (413), or by the rule that `code` names (422).",
        Refusal("market-closed", "The day-ahead reservation market for Wed 15 Jul closed at 15:00 on 14 July."),
    ),
    "429": (
        "There were too many requests. Wait for `Retry-After` seconds.",
        Refusal("rate-limit", "The limit is 600 requests a minute. Try again in 12 seconds."),
    ),
}
_EXAMPLES = {"program": "summer-reserves", "id": 1, "month": "2026-07", "day": "2026-07-15", "name": "season"}
_EXAMPLES["kind"] = "curtailment"
_ANY_FILE = "application/octet-stream"
_KEY = {
    "name": idempotency.HEADER,
    "in": "header",
    "description": f"Sent again within {idempotency.KEPT_DAYS} days, the request only gets its first answer.",
    "schema": {"type": "string", "minLength": 1, "maxLength": idempotency.MOST_CHARACTERS},
}


def _tag(module: str) -> str:
    return module.replace("_", " ").capitalize()


def describe_tags(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    """Each module of routes is a tag, which its docstring describes."""
    modules = sorted({operation.tag for operation in OPERATIONS})
    about = {module: import_module(f"drp.api.routes.{module}").__doc__ for module in modules}
    return result | {"tags": [{"name": _tag(module), "description": text} for module, text in about.items()]}


class Plain(GenerateJsonSchema):
    """Decimals are strings, and a field's title would only repeat its name."""

    def decimal_schema(self, schema: Any) -> dict[str, Any]:
        return {"type": "string", "format": "decimal", "pattern": r"^-?[0-9]+(\.[0-9]+)?$"}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def _described(kind: Any, mode: JsonSchemaMode) -> tuple[dict[str, Any], dict[str, Any]]:
    """A type's schema, and by name those of the models to which it refers."""
    template = "#/components/schemas/{model}"
    made = TypeAdapter(list[kind]).json_schema(mode=mode, ref_template=template, schema_generator=Plain)
    return made["items"], made.get("$defs", {})


def describe_webhooks(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    schemas, posts = result["components"]["schemas"], {}
    for name, webhook in webhooks.WEBHOOKS.items():
        payload, models = _described(webhook.payload, "validation")
        for model, schema in models.items():
            if schemas.setdefault(model, schema) != schema:
                raise ValueError(f"Two different models are named {model}. Rename one.")
        post = {
            "operationId": f"receive_{name}",
            "summary": webhook.summary,
            "parameters": webhooks.HEADERS,
            "requestBody": {"required": True, "content": {"application/json": {"schema": payload}}},
            "responses": {status: {"description": about} for status, about in webhook.answers.items()},
        }
        posts[name] = {"post": post}
    return result | {"webhooks": posts}


class OperationSchema(AutoSchema):
    def get_operation(
        self, path: str, path_regex: str, path_prefix: str, method: str, registry: ComponentRegistry
    ) -> dict[str, Any] | None:
        operation: Operation | None = getattr(self.view, "operations", {}).get(method)
        if operation is None:
            return None
        self.registry = registry
        summary, _, description = operation.description.strip().partition("\n\n")
        if operation.method == "PUT" and (reading := put_bodies.reading_of(operation)):
            description += f"\n\nIt takes what `{reading.name}` gives, and ignores the fields that are not listed here."
            reset = f", but for these, which take their defaults: {', '.join(operation.resets)}"
            description += f" An optional field that is left out keeps its value{reset if operation.resets else ''}."
        if operation.readers not in (EVERYONE, ANY_ROLE):
            description += f"\n\nOnly for these roles: {', '.join(operation.readers)}."
        return {
            "operationId": operation.name,
            "summary": summary.removesuffix("."),
            **({"description": description.strip()} if description else {}),
            "tags": [_tag(operation.tag)],
            "security": [{"token": []}],
            "parameters": [
                self._shared("parameters", f"{each['in']}-{each['name']}", each) for each in self._parameters(operation)
            ],
            **({"requestBody": self._body(operation)} if operation.body else {}),
            "responses": self._responses(operation),
        }

    def _schema(self, kind: Any, mode: JsonSchemaMode = "validation") -> dict[str, Any]:
        """A type's schema, with each model in it made a component."""
        made, models = _described(kind, mode)
        for name, schema in models.items():
            if "$ref" not in self._shared("schemas", name, schema):
                raise ValueError(f"Two different models are named {name}. Rename one.")
        return made

    def _parameters(self, operation: Operation) -> Iterator[dict[str, Any]]:
        for name in operation.arguments:
            schema = self._schema(PATH_TYPES[name])
            yield {"name": name, "in": "path", "required": True, "schema": schema, "example": _EXAMPLES[name]}
        for name, field in operation.query.model_fields.items():
            schema = self._schema(field.rebuild_annotation())
            schema = schema["anyOf"][0] if "anyOf" in schema else schema
            if not field.is_required() and field.default is not None:
                schema["default"] = field.default
            about = {"description": field.description} if field.description else {}
            yield {"name": name, "in": "query", "required": field.is_required(), "schema": schema, **about}
        if operation.takes_key:
            yield _KEY

    def _body(self, operation: Operation) -> dict[str, Any]:
        # A body whose fields depend on the rulebook is checked by its action, and says here what it may be.
        kind, examples = operation.body, {"example": operation.example} if operation.example else {}
        if hasattr(kind, "documented"):
            kind, examples = kind.documented()
        media_type = "multipart/form-data" if issubclass(operation.body, FileBody) else "application/json"
        content: dict[str, Any] = {"schema": self._schema(kind)}
        if examples:
            content["examples"] = {name: {"value": value} for name, value in examples.items()}
        return {"required": True, "content": {media_type: content}}

    def _responses(self, operation: Operation) -> dict[str, Any]:
        # Generators know few media types, and would drop a download that had none of them.
        kinds = [_ANY_FILE, *operation.downloads] if operation.downloads else []
        content = {kind: {"schema": {"type": "string", "format": "binary"}} for kind in kinds}
        if operation.answer:
            content = {"application/json": {"schema": self._schema(operation.answer, "serialization")}}
        said = {200: "As it stands.", 201: "It is made.", 202: "It is asked for.", 204: "It is done."}[operation.status]
        responses = {str(operation.status): {"description": said, **({"content": content} if content else {})}}
        if "dry_run" in operation.query.model_fields and operation.status != 200:
            responses["200"] = {"description": "A dry run: it would be taken.", "content": content}
        if operation.may_wait:
            content = {"application/json": {"schema": self._schema(Approval, "serialization")}}
            responses["202"] = {"description": "Nothing has changed: it waits for a second user.", "content": content}
        for status, (about, example) in _REFUSALS.items():
            content = {PROBLEM: {"schema": self._schema(Problem), "example": problem_document(example)}}
            refused = {"description": about, "content": content}
            responses[status] = self._shared("responses", f"Problem{status}", refused)
        return responses

    def _shared(self, kind: str, name: str, content: dict[str, Any]) -> dict[str, Any]:
        """A reference to the component of that name, or the content itself if another already has the name."""
        component = ResolvedComponent(name, kind, content, name)
        self.registry.register_on_missing(component)
        return component.ref if self.registry[component].schema == content else content
