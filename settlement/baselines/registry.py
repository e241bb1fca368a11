"""The baseline methods, by name."""

import pkgutil
from functools import cache
from importlib import import_module

from drp.common.refusals import Refusal
from settlement import baselines
from settlement.baselines.method import Method


@cache
def all_methods() -> dict[str, Method]:
    modules = (import_module(f"{baselines.__name__}.{each.name}") for each in pkgutil.iter_modules(baselines.__path__))
    return {module.METHOD.name: module.METHOD for module in modules if hasattr(module, "METHOD")}


def method_named(name: str) -> Method:
    """A rulebook's name stands for its method."""
    name = next((method.name for method in all_methods().values() if method.rulebook == name), name)
    if name not in all_methods():
        raise Refusal("bad-setting", f"There is no baseline method {name!r}. Choose from {', '.join(all_methods())}.")
    return all_methods()[name]
