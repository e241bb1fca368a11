"""Ways to fill a resource's remaining days with as many events as its limits allow."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import product
from typing import NamedTuple

from drp.common.hours import hour_starts
from drp.common.refusals import Refusal
from drp.tariffs.tables import EventKind
from drp.tariffs.tariff import Tariff
from markets.days import bounds
from markets.rulebooks.tariff.calls import checked_hours
from markets.rulebooks.tariff.limits import Called, check_room
from markets.rulebooks.tariff.resources import Resource, agrees, tariff_on
from registration.models import Program

# Each way is a season to price, so only this many kinds are tried in first place.
MOST_LEADING = 4


class Way(NamedTuple):
    """Events of the `leading` kind are placed first."""

    leading: str
    is_long: bool
    is_late: bool


def ways_of(tariff: Tariff) -> list[Way]:
    """Formulas may pay by the hour or by the event, and more in some months. Only a season's limit makes months vie."""
    kinds = tariff.file.events
    limits = [tariff.file.limits, *(each.limits for each in kinds.values())]
    is_rationed = any(each.events_a_season is not None or each.hours_a_season is not None for each in limits)
    orders = (False, True) if is_rationed else (False,)
    return [Way(*each) for each in product(list(kinds)[:MOST_LEADING], (True, False), orders)]


def is_unlimited(tariff: Tariff, kind: EventKind) -> bool:
    limits = [kind.limits, *[tariff.file.limits] * kind.counts]
    return all(most is None for each in limits for key, most in each if key != "days_in_a_row")


def fill(
    program: Program, resource: Resource, standing: Sequence[Called], days: Sequence[date], way: Way
) -> list[Called]:
    """The events to add. A kind that nothing limits gets one a day."""
    events = list(standing)
    names = dict.fromkeys([way.leading, *(name for day in days for name in tariff_on(program, day).file.events)])
    for name, day in product(names, reversed(days) if way.is_late else days):
        tariff = tariff_on(program, day)
        kind = tariff.file.events.get(name)
        if kind and agrees(resource, tariff, kind.zones, kind.group):
            while found := next(_fitting(program, resource, events, name, day, is_long=way.is_long), None):
                events.append(found)
                if is_unlimited(tariff, kind):
                    break
    return events[len(standing) :]


def _fitting(
    program: Program, resource: Resource, events: Sequence[Called], name: str, day: date, *, is_long: bool
) -> Iterator[Called]:
    """Those that a call's own checks take, but for its notice."""
    tariff = tariff_on(program, day)
    kind, starts = tariff.file.events[name], hour_starts(day, program.calendar.zone)
    taken = [each for each in events if each.day == day]
    free = [
        hour if hour in (kind.hours or starts) and not any(each.start_at <= at < each.end_at for each in taken) else 0
        for hour, at in sorted(starts.items(), key=lambda each: each[1])
    ]
    for length in range(kind.longest, kind.shortest - 1, -1) if is_long else [kind.shortest]:
        runs = (free[at : at + length] for at in range(len(free) - length + 1))
        if hours := next((run for run in runs if all(run)), None):
            try:
                wanted = Called(name, day, *bounds(program, day, checked_hours(program, name, day, hours)))
                check_room(tariff, resource, wanted, events)
            except Refusal:
                continue
            yield wanted
