"""How the apps above registration protect their work from a change to it.

An app gives `SAFEGUARDS` in its `safeguards` module. Each is called under the program's lock, and raises a refusal
or tells what the change would do.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from datetime import date
from functools import cache

from registration.calendars import Calendar
from registration.extensions import app_modules
from registration.models import Enrolment, Participant, Program
from registration.models.periods import Difference, Period


@dataclass(frozen=True)
class Safeguards:
    # Surrounds a change to the program's rules, holidays or dates.
    changing_calendar: Callable[[Program], AbstractContextManager[None]] = lambda program: nullcontext()
    # Comes before an enrolment stops counting from a day on, unless its orders may lapse or carry on.
    cutting_enrolment: Callable[[Enrolment, date], None] = lambda enrolment, day: None
    # The aggregator's orders for a facility that reach into the days from first to last, each in words.
    orders_for: Callable[[Enrolment, date, date], list[str]] = lambda enrolment, first, last: []
    # Sentences on the times that have moved, given the calendar before a day became or stopped being a holiday.
    moved_times: Callable[[Program, Calendar, date], list[str]] = lambda program, old, day: []
    # Comes before a participant's periods are replaced with these.
    changing_terms: Callable[[Participant, Sequence[Period]], None] = lambda participant, periods: None
    # Refuses nothing. It tells of each month that such a change restates, or in which it gives charges another payer.
    moved_by_terms: Callable[[Program, Participant, Sequence[Difference]], Iterable[str]] = lambda *change: ()


@cache
def all_safeguards() -> list[Safeguards]:
    return [module.SAFEGUARDS for module in app_modules("safeguards")]
