"""Every route. An app's `urls` module has `program_pages`, under its program's address, and may have `urlpatterns`."""

from importlib import import_module
from importlib.util import find_spec

from django.urls import include, path

_APPS = ["drp.dashboard", "registration", "notifications", "markets", "metering", "settlement"]
_MODULES = [import_module(f"{app}.urls") for app in _APPS if find_spec(app) and find_spec(f"{app}.urls")]

urlpatterns = [
    *(route for module in _MODULES for route in getattr(module, "urlpatterns", [])),
    path("programs/<slug:program>/", include([route for module in _MODULES for route in module.program_pages])),
]
