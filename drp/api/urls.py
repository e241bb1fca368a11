import pkgutil
from collections import defaultdict
from importlib import import_module

from django.urls import URLPattern, path, re_path

from drp.api import pages, reference, routes, views
from drp.api.operations import OPERATIONS, PREFIX, Operation
from registration.access import Access


def _routes() -> list[URLPattern]:
    for module in pkgutil.iter_modules(routes.__path__):
        import_module(f"{routes.__name__}.{module.name}")
    by_path: dict[str, dict[str, Operation]] = defaultdict(dict)
    for operation in OPERATIONS:
        by_path[operation.path][operation.method] = operation
    found = []
    for address, operations in by_path.items():
        view = views.view_of(operations)
        view.access = Access("token")
        pattern = address.replace("{id}", "<int:id>").replace("{", "<str:").replace("}", ">")
        found.append(path(PREFIX + pattern, view, name=f"api-{next(iter(operations.values())).name}"))
    return found


urlpatterns = [
    *_routes(),
    path(f"{PREFIX}schema/", reference.schema, name="api-schema"),
    path(f"{PREFIX}docs/", reference.reference, name="api-reference"),
    re_path(f"^{PREFIX}", views.no_route, name="api-no-route"),
]
program_pages = [path("tokens/", pages.tokens_page, name="tokens")]
