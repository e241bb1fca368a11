"""What surrounds every page: the viewer, and the menu of the pages that the viewer may read."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, get_args

from django.conf import settings
from django.http import HttpRequest
from django.urls import URLPattern, URLResolver, get_resolver

from registration.access import Access, Group, Menu, page_url
from registration.actors import Actor


def routes(patterns: Iterable[URLPattern | URLResolver]) -> Iterator[URLPattern]:
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns)
        else:
            yield pattern


@cache
def _menu_pages() -> list[tuple[str, Access, Menu]]:
    stated = ((route.name, getattr(route.callback, "access", None)) for route in routes(get_resolver().url_patterns))
    pages = [(name, access, access.menu) for name, access in stated if name and access and access.menu]
    return sorted(pages, key=lambda page: (get_args(Group).index(page[2].group), page[2].rank))


def menu_of(actor: Actor, path: str) -> list[dict[str, Any]]:
    items: list[dict[str, Any]] = [
        {"label": menu.label, "group": menu.group, "url": page_url(actor.program, name)}
        for name, access, menu in _menu_pages()
        if access.shows(actor)
    ]
    if within := [item for item in items if path.startswith(item["url"])]:
        max(within, key=lambda item: len(item["url"]))["current"] = True
    return items


def frame(request: HttpRequest) -> dict[str, Any]:
    actor = getattr(request, "actor", None)
    if actor is None:
        return {"demo": settings.DEMO}
    return {"demo": settings.DEMO, "actor": actor, "program": actor.program, "menu": menu_of(actor, request.path)}
