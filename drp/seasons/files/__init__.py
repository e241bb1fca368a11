"""One module for each kind of file in a season folder."""

import pkgutil
from importlib import import_module

from drp.seasons.folder import OptionalFile


def optional_files() -> list[OptionalFile]:
    modules = (import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__))
    return [module.OPTIONAL for module in modules if hasattr(module, "OPTIONAL")]
