"""A rulebook may bring order pages of its own, as `program_pages` in a `pages` module, in place of the shared one."""

from functools import cache
from importlib import import_module

from django.urls import URLPattern
from django.utils.module_loading import module_has_submodule

from registration.models import Program
from registration.rulebooks import module_of


@cache
def own_pages(rulebook: str, package: str = "markets.rulebooks") -> list[URLPattern]:
    module = module_of(rulebook, package)
    return import_module(f"{module.__name__}.pages").program_pages if module_has_submodule(module, "pages") else []


def has_shared_pages(program: Program) -> bool:
    return not own_pages(program.rulebook_name)
