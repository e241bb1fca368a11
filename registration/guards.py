"""How the apps above registration protect their work from a change to it.

An app gives `SAFEGUARDS` in its `safeguards` module. Each is called under the program's lock, and raises a refusal
or tells what the change would do.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import date
from functools import cache

from registration.calendars import Calendar
from registration.hooks import app_modules
from registration.models import Enrolment, Program


@dataclass(frozen=True)
class Safeguards:
    # Surrounds a change to the program's rules, holidays or dates.
    changing_calendar: Callable[[Program], AbstractContextManager[None]]
    # Comes before an enrolment stops counting from a day on, unless its orders may lapse or carry on.
    cutting_enrolment: Callable[[Enrolment, date], None]
    # The aggregator's orders for a facility that reach into the days from first to last, each in words.
    orders_for: Callable[[Enrolment, date, date], list[str]]
    # Sentences on the times that have moved, given the calendar before a day became or stopped being a holiday.
    moved_times: Callable[[Program, Calendar, date], list[str]]


@cache
def all_safeguards() -> list[Safeguards]:
    return [module.SAFEGUARDS for module in app_modules("safeguards")]
