"""How the apps above registration protect their work from a change to it.

An app gives `SAFEGUARDS` in its `safeguards` module. Each is called under the program's lock, and raises a refusal.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import date
from functools import cache

from registration.hooks import app_modules
from registration.models import Enrolment, Program


@dataclass(frozen=True)
class Safeguards:
    # Surrounds a change to the program's rules, holidays or dates.
    changing_calendar: Callable[[Program], AbstractContextManager[None]]
    # Comes before an enrolment stops counting from a day on, unless its orders may lapse or carry on.
    cutting_enrolment: Callable[[Enrolment, date], None]


@cache
def all_safeguards() -> list[Safeguards]:
    return [module.SAFEGUARDS for module in app_modules("safeguards")]
