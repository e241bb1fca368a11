"""How the apps above registration protect their work from a change to it.

An app gives `SAFEGUARDS` in its `safeguards` module. Each is called under the program's lock, and raises a refusal.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib import import_module

from django.apps import apps
from django.utils.module_loading import module_has_submodule

from registration.models import Enrolment, Program


@dataclass(frozen=True)
class Safeguards:
    # Surrounds a change to the program's rules, holidays or dates.
    changing_calendar: Callable[[Program], AbstractContextManager[None]]
    # Comes before an enrolment stops counting from a day on, unless its orders may lapse or carry on.
    cutting_enrolment: Callable[[Enrolment, date], None]


@cache
def all_safeguards() -> list[Safeguards]:
    names = [
        app.name for app in apps.get_app_configs() if app.module and module_has_submodule(app.module, "safeguards")
    ]
    return [import_module(f"{name}.safeguards").SAFEGUARDS for name in names]
