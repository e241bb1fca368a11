"""Each module here declares one rulebook's parameters and fields, as `RULEBOOK`.

`markets.rulebooks` and `settlement.rulebooks` have a module of the same name. Modules that start with `_` hold
what several rulebooks share.
"""

import pkgutil
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

from drp.common.refusals import Refusal
from registration.rulebook import Rulebook


@cache
def _modules() -> dict[str, Any]:
    names = [module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_")]
    return {module.RULEBOOK.name: module for module in (import_module(f"{__name__}.{name}") for name in names)}


def all_rulebooks() -> list[Rulebook]:
    return [module.RULEBOOK for module in _modules().values()]


def rulebook_named(name: str) -> Rulebook:
    if name not in _modules():
        raise Refusal("bad-setting", f"There is no rulebook {name!r}. Choose from {', '.join(sorted(_modules()))}.")
    return _modules()[name].RULEBOOK


def module_of(name: str, package: str) -> ModuleType:
    """The module that another app's package holds for the same rulebook."""
    return import_module(f"{package}.{_modules()[name].__name__.rpartition('.')[2]}")


def part_of(name: str, package: str) -> Any:
    return module_of(name, package).RULEBOOK
