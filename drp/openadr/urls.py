from typing import Any

from django.urls import URLPattern, path, re_path

from drp.openadr import pages, views
from drp.openadr.v2.views import SERVICES, Service
from registration.access import Access, public

PREFIX = "openadr3/3.1.0/"
PREFIX_2 = "OpenADR2/Simple/2.0b/"


def _route(pattern: str, name: str, view: Any) -> URLPattern:
    view.access = Access("token")
    return path(PREFIX + pattern, view, name=f"openadr-{name}")


def _service(name: str) -> URLPattern:
    view: Any = Service.as_view(service=name)
    view.access = Access("token")
    return path(PREFIX_2 + name, view, name=f"openadr2-{name}")


def _collection(name: str, kind: views.CollectionKind) -> list[URLPattern]:
    return [
        _route(name, name, views.Collection.as_view(kind=kind)),
        _route(f"{name}/<int:pk>", name.removesuffix("s"), views.Member.as_view(kind=kind)),
    ]


urlpatterns = [
    path(f"{PREFIX}auth/server", public("It only gives an address.")(views.AuthServer.as_view()), name="openadr-auth"),
    path(f"{PREFIX}auth/token", public("It takes a client's secret.")(views.AuthToken.as_view()), name="openadr-token"),
    _route("notifiers", "notifiers", views.Notifiers.as_view()),
    _route("programs", "programs", views.Programs.as_view()),
    _route("programs/<slug:slug>", "program", views.Programs.as_view()),
    *(route for name, kind in views.KINDS.items() for route in _collection(name, kind)),
    re_path(f"^{PREFIX}", public("It only refuses.")(views.NotServed.as_view()), name="openadr-not-served"),
    *map(_service, SERVICES),
]
program_pages = [
    path("controllers/", pages.controllers, name="controllers"),
    path("controllers/<int:pk>/", pages.controller, name="controller"),
]
