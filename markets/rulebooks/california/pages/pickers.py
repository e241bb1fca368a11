"""Which day or month a market page shows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from django.http import Http404, HttpRequest

from drp.common.hours import DAY, month_of
from markets.rulebooks.california.days import operating_days
from registration.models import Program


@dataclass(frozen=True)
class PickedPeriod:
    """`moved` says why the page shows another day than the one asked for."""

    day: date
    previous: date | None
    next: date | None
    moved: str = ""


def choose_day(request: HttpRequest, program: Program, closes_at: Callable[[date], datetime]) -> PickedPeriod:
    """The operating day asked for, or the first whose market has not closed."""
    asked = _asked(request)
    around = min(max(asked or program.today(), program.first_date), program.last_date)
    days = operating_days(program.calendar, around - 370 * DAY, around + 370 * DAY)
    return _choose(request, days, asked, lambda day: day >= program.today() and program.now() < closes_at(day))


def choose_month(request: HttpRequest, program: Program, closes_at: Callable[[date], datetime]) -> PickedPeriod:
    asked = _asked(request)
    months = program.calendar.months()
    return _choose(request, months, asked and month_of(asked), lambda month: program.now() < closes_at(month))


def _asked(request: HttpRequest) -> date | None:
    try:
        return date.fromisoformat(request.GET["day"]) if request.GET.get("day") else None
    except ValueError:
        raise Http404 from None


def _choose(
    request: HttpRequest, days: Sequence[date], asked: date | None, to_come: Callable[[date], bool]
) -> PickedPeriod:
    if not days:
        raise Http404
    index = next((at for at, day in enumerate(days) if (day >= asked if asked else to_come(day))), len(days) - 1)
    day = days[index]
    # An order must never land on another day than the one that its form showed.
    if request.method == "POST" and day != asked:
        raise Http404
    moved = (
        f"The program has no market for {asked}, so this is the nearest that it has."
        if asked not in (None, day)
        else ""
    )
    return PickedPeriod(day, days[index - 1] if index else None, days[index + 1] if day != days[-1] else None, moved)
