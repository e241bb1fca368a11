"""A party's part in a program, as periods. Each starts on the day after the one before, and has other terms."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import pairwise
from typing import Any, NamedTuple

from drp.common.hours import DAY


class Period(NamedTuple):
    """`date.min` and `date.max` stand for the program's start and end."""

    first_date: date
    last_date: date
    zones: list[str]
    details: Mapping[str, Any]

    @property
    def terms(self) -> tuple[set[str], Mapping[str, Any]]:
        return set(self.zones), self.details

    @property
    def start(self) -> date | None:
        return None if self.first_date == date.min else self.first_date

    @property
    def end(self) -> date | None:
        return None if self.last_date == date.max else self.last_date


class Difference(NamedTuple):
    """Days on which a party's terms change. It takes no part where there is no period."""

    first_date: date
    last_date: date
    before: Period | None
    after: Period | None

    def zones(self) -> tuple[set[str], set[str]]:
        """Those that it loses, and those that it gains."""
        old, new = (set(side.zones if side else ()) for side in (self.before, self.after))
        return old - new, new - old


def period_on(periods: Sequence[Period], day: date) -> Period | None:
    return next((each for each in periods if each.first_date <= day <= each.last_date), None)


def within(periods: Sequence[Period], first: date, last: date) -> list[Period]:
    """Cut to those days."""
    cut = (
        each._replace(first_date=max(each.first_date, first), last_date=min(each.last_date, last)) for each in periods
    )
    return [each for each in cut if each.first_date <= each.last_date]


def redated(periods: Sequence[Period], first: date, last: date) -> list[Period]:
    """Days gained at either end take the terms next to them."""
    stretched = [periods[0]._replace(first_date=date.min), *periods[1:]]
    stretched[-1] = stretched[-1]._replace(last_date=date.max)
    return within(stretched, first, last)


def with_terms(periods: Sequence[Period], day: date, zones: list[str], details: Mapping[str, Any]) -> list[Period]:
    """The terms hold from a day on, in place of any that were to come."""
    new = Period(max(day, periods[0].first_date), periods[-1].last_date, zones, details)
    kept = within(periods, date.min, day - DAY) if day > date.min else []
    if kept and kept[-1].terms == new.terms:
        new = new._replace(first_date=kept.pop().first_date)
    return [*kept, new]


def differences(before: Sequence[Period], after: Sequence[Period]) -> Iterator[Difference]:
    edges = {
        edge for each in (*before, *after) for edge in (each.first_date.toordinal(), each.last_date.toordinal() + 1)
    }
    for start, stop in pairwise(sorted(edges)):
        first, last = date.fromordinal(start), date.fromordinal(stop - 1)
        old, new = period_on(before, first), period_on(after, first)
        if (old and old.terms) != (new and new.terms):
            yield Difference(first, last, old, new)


def describe_days(first: date, last: date) -> str:
    """`from 1 Jul 2026 to 15 Jul 2026`."""
    start = "from the program's start" if first == date.min else f"from {first:%-d %b %Y}"
    return start if last == date.max else f"{start} to {last:%-d %b %Y}"
