"""The schema and the browsable reference, which hold nothing of any program."""

from functools import cache

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer, OpenApiYamlRenderer

from registration.access import public

_REASON = "It describes the routes, and holds nothing of any program."


@cache
def schema_text(*, as_json: bool) -> bytes:
    renderer = OpenApiJsonRenderer() if as_json else OpenApiYamlRenderer()
    return renderer.render(SchemaGenerator().get_schema(public=True), renderer_context={})


@public(_REASON)
@csrf_exempt
@require_safe
def schema(request: HttpRequest) -> HttpResponse:
    as_json = request.GET.get("format") == "json" or "json" in request.headers.get("Accept", "")
    media_type = OpenApiJsonRenderer.media_type if as_json else OpenApiYamlRenderer.media_type
    return HttpResponse(schema_text(as_json=as_json), content_type=media_type, headers={"Vary": "Accept"})


@public(_REASON)
@require_safe
def reference(request: HttpRequest) -> HttpResponse:
    return render(request, "api/reference.html")
