"""How often and how long a resource may be called."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import NamedTuple

from drp.common.hours import DAY, HOUR, month_of
from drp.common.refusals import Refusal
from drp.tariffs.tariff import Tariff
from markets.models import ResourceEvent
from markets.rulebook import Usage
from markets.rulebooks.tariff.resources import Resource
from registration.models import Program

# No season reaches further from any of its days.
_A_SEASON = 366 * DAY


class Called(NamedTuple):
    """One resource's event."""

    kind: str
    day: date
    start_at: datetime
    end_at: datetime


def standing_events(program: Program, day: date, but: Collection[int] = ()) -> dict[Resource, list[Called]]:
    """All that can count toward a limit on that day. `but` has the ids of resources' events to leave out."""
    rows = ResourceEvent.of(program).filter(is_cancelled=False, day__range=(day - _A_SEASON, day + _A_SEASON))
    columns = ("aggregator", "zone", "choices", "event__kind", "day", "start_at", "end_at")
    found = defaultdict(list)
    for aggregator, zone, choices, *called in rows.exclude(pk__in=but).values_list(*columns):
        found[Resource(aggregator, zone, tuple(choices))].append(Called(*called))
    return found


def usage(tariff: Tariff, kind: str, day: date, events: Sequence[Called]) -> Iterator[Usage]:
    """Each limit that holds a kind back on a day, and how much of it one resource's events use."""
    kinds = tariff.file.events
    counted = [each for each in events if each.kind not in kinds or kinds[each.kind].counts]
    own = [each for each in events if each.kind == kind]
    sets = [("", tariff.file.limits, counted)] * kinds[kind].counts + [(kind, kinds[kind].limits, own)]
    for owner, limits, among in sets:
        yield from (Usage(owner, key, most, _used(tariff, key, day, among)) for key, most in limits if most is not None)


def every_usage(tariff: Tariff, day: date, events: Sequence[Called]) -> list[Usage]:
    """The limits of all the kinds, the program's first."""
    found = dict.fromkeys(limit for kind in tariff.file.events for limit in usage(tariff, kind, day, events))
    return sorted(found, key=lambda limit: bool(limit.kind))


def _used(tariff: Tariff, key: str, day: date, events: Sequence[Called]) -> int:
    if key == "days_in_a_row":
        return _run_of_days({each.day for each in events}, day)
    thing, period = key.split("_a_")
    period_of = {"day": date.toordinal, "month": month_of, "season": tariff.season_of}[period]
    within = [each for each in events if period_of(each.day) == period_of(day)]
    return len(within) if thing == "events" else sum((each.end_at - each.start_at) // HOUR for each in within)


def _run_of_days(days: set[date], day: date) -> int:
    """Those just before and just after the day, and the day itself if it has an event."""
    count = int(day in days)
    for step in (DAY, -DAY):
        near = day + step
        while near in days:
            count, near = count + 1, near + step
    return count


def check_room(tariff: Tariff, resource: Resource, wanted: Called, others: Iterable[Called]) -> None:
    """A refusal names the zone and choices, and not whose resource it is."""
    events = list(others)
    if any(each.start_at < wanted.end_at and wanted.start_at < each.end_at for each in events):
        raise Refusal("overlap", f"A resource in {resource.name} is already called for part of that time.")
    for limit in usage(tariff, wanted.kind, wanted.day, [*events, wanted]):
        if limit.used > limit.most:
            cause = f"The limit is {limit.words}, and that would make {limit.used:,} for a resource in {resource.name}."
            raise Refusal("event-limit", cause)
