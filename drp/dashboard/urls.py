"""The routes of every module in this package."""

import pkgutil
from importlib import import_module

from drp import dashboard

_NAMES = [module.name for module in pkgutil.iter_modules(dashboard.__path__) if module.name != "urls"]
_MODULES = [import_module(f"{dashboard.__name__}.{name}") for name in _NAMES]

urlpatterns = [route for module in _MODULES for route in getattr(module, "urlpatterns", [])]
program_pages = [route for module in _MODULES for route in getattr(module, "program_pages", [])]
