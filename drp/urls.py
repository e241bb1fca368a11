"""Every route. An app's `urls` module has `program_pages`, under its program's address, and may have `urlpatterns`."""

from importlib import import_module

from django.apps import apps
from django.conf import settings
from django.urls import include, path
from django.utils.module_loading import module_has_submodule

_APPS = [app for app in apps.get_app_configs() if app.name in settings.OWN_APPS]
_MODULES = [import_module(f"{app.name}.urls") for app in _APPS if module_has_submodule(app.module, "urls")]

urlpatterns = [
    *(route for module in _MODULES for route in getattr(module, "urlpatterns", [])),
    path("programs/<slug:program>/", include([route for module in _MODULES for route in module.program_pages])),
]
