"""When each of the nine markets is open. "The eve" is the business day before the operating day."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Literal

from drp.common.hours import days_from, describe_hours, hour_starts, month_end, month_of, next_month
from drp.common.refusals import Refusal
from markets.deadlines import Deadlines
from markets.rulebook import Window
from markets.rulebooks.california.days import is_operating_day, operating_days
from registration.calendars import Calendar
from registration.models import Program
from registration.roles import Role
from registration.rulebooks.california import Rules

Kind = Literal["nomination", "reservation", "curtailment"]

NOMINATIONS_CLOSE = time(10)
RESERVATIONS_CLOSE = time(15)
RESERVATION_NOTICE = time(15, 1)
_MONTH_CLOSES = time(17)
_ALWAYS_ON = {"month-ahead-nomination", "day-ahead-nomination", "day-ahead-reservation", "hour-ahead-curtailment"}
_ROLES = {"nomination": [Role.AGGREGATOR], "reservation": [Role.IOU], "curtailment": [Role.IOU]}
_PAGES = {"nomination": "day-nominations", "reservation": "reservations", "curtailment": "curtailments"}
# How long before an hour's curtailment its other hour-ahead markets close.
_MINUTES_EARLIER: dict[Kind, int] = {"nomination": 60, "reservation": 30, "curtailment": 0}


@lru_cache(maxsize=1024)
def on_the_eve(calendar: Calendar, day: date, at: time) -> datetime:
    return calendar.instant(calendar.business_day_before(day), at)


def hour_closes_at(calendar: Calendar, kind: Kind, day: date, hour: int) -> datetime:
    minutes = calendar.rules(day, Rules).dispatch_lead_minutes + _MINUTES_EARLIER[kind]
    return calendar.hour_start(day, hour) - timedelta(minutes=minutes)


@lru_cache(maxsize=256)
def month_nomination(calendar: Calendar, month: date) -> Window:
    opens_at = calendar.instant(calendar.business_day_before(month, 7))
    closes_at = calendar.instant(calendar.business_day_before(month, 3), _MONTH_CLOSES)
    roles = _ROLES["nomination"]
    return Window("month-ahead-nomination", month, opens_at, closes_at, roles, monthly=True, page="month-nominations")


def _windows_of(calendar: Calendar, kind: Kind, day: date) -> list[Window]:
    """The markets that could take a day's order of one kind, whether or not they are switched on."""
    month, roles = month_of(day), _ROLES[kind]
    month_open = month_nomination(calendar, month).closes_at + timedelta(minutes=1)
    morning = on_the_eve(calendar, day, NOMINATIONS_CLOSE)
    last_hour = max(set(calendar.rules(day, Rules).program_hours) & hour_starts(day, calendar.zone).keys())
    last_close = hour_closes_at(calendar, kind, day, last_hour)
    if kind == "nomination":
        return [
            Window("day-ahead-nomination", day, month_open, morning, roles),
            Window("hour-ahead-nomination", day, morning, last_close, roles),
        ]
    month_close = on_the_eve(calendar, month, RESERVATIONS_CLOSE)
    return [
        Window(f"month-ahead-{kind}", month, month_open, month_close, roles, monthly=True),
        Window(f"day-ahead-{kind}", day, morning, on_the_eve(calendar, day, RESERVATIONS_CLOSE), roles),
        Window(f"hour-ahead-{kind}", day, on_the_eve(calendar, day, RESERVATION_NOTICE), last_close, roles),
    ]


def markets_for(
    calendar: Calendar, kind: Kind, zone: str, day: date, deadlines: Deadlines | None = None
) -> list[Window]:
    """The markets of one kind that are switched on in a zone for a day."""
    switched_on = _ALWAYS_ON | set(calendar.rules(day, Rules).extra_markets.get(zone, []))
    found = [window for window in _windows_of(calendar, kind, day) if window.market in switched_on]
    return [deadlines.extended(window) for window in found] if deadlines else found


def latest_close(program: Program, window: Window) -> datetime | None:
    """Nominations can come until the IOU has reserved, and its own orders until their first hour closes."""
    calendar, day = program.calendar, window.day
    if window.market == "month-ahead-nomination":
        days = operating_days(calendar, day, month_end(day))
        return on_the_eve(calendar, days[0], NOMINATIONS_CLOSE) if days else None
    for kind in _MINUTES_EARLIER:
        if window.market == f"day-ahead-{kind}":
            first_hour = min(set(calendar.rules(day, Rules).program_hours) & hour_starts(day, calendar.zone).keys())
            limit = hour_closes_at(calendar, kind, day, first_hour)
            return min(limit, on_the_eve(calendar, day, RESERVATIONS_CLOSE)) if kind == "nomination" else limit
    return None


def is_hourly(window: Window) -> bool:
    return window.market.startswith("hour-ahead")


def open_market(deadlines: Deadlines, kind: Kind, zone: str, day: date, changed_hours: Collection[int]) -> Window:
    """The market that takes an order which changes those hours, or a `market-closed` refusal."""
    calendar, now = deadlines.program.calendar, deadlines.at
    markets = markets_for(calendar, kind, zone, day)
    for window in markets:
        if not is_hourly(window):
            if deadlines.if_closed(window).is_open(now):
                return window
        elif window.opens_at <= now:
            closed = [hour for hour in changed_hours if hour_closes_at(calendar, kind, day, hour) <= now]
            if not closed:
                return window
            closed_at = calendar.describe(hour_closes_at(calendar, kind, day, max(closed)))
            raise Refusal(
                "market-closed",
                f"{describe_hours(closed)} can no longer change: {kind} of HE{max(closed)} closed at {closed_at}.",
            )
    markets = markets_for(calendar, kind, zone, day, deadlines)
    raise closed_market(calendar, now, next((window for window in markets if now < window.opens_at), markets[-1]))


def closed_hours(deadlines: Deadlines, kind: Kind, zone: str, day: date) -> dict[int, str]:
    """Why each hour that an order could not change now is closed."""
    reasons = {}
    for hour in deadlines.program.rules(day, Rules).program_hours:
        try:
            open_market(deadlines, kind, zone, day, [hour])
        except Refusal as refusal:
            reasons[hour] = refusal.message
    return reasons


def closed_market(calendar: Calendar, now: datetime, window: Window) -> Refusal:
    name = f"The {window.title.lower()} market for {window.period}"
    if now < window.opens_at:
        return Refusal("market-closed", f"{name} opens at {calendar.describe(window.opens_at)}.")
    return Refusal("market-closed", f"{name} closed at {calendar.describe(window.closes_at)}.")


def horizon(program: Program, today: date) -> date:
    """Next month's first day, whose markets open days ahead, or its last once its day-ahead market opens."""
    calendar, month = program.calendar, next_month(today)
    has_opened = calendar.day_of(month_nomination(calendar, month).closes_at) <= today
    return month_end(month) if has_opened else month


def windows(program: Program, first: date, last: date) -> Iterator[Window]:
    for day in days_from(first, last):
        yield from _windows_for(program.calendar, day)


# Every order asks for the next month of windows.
@lru_cache(maxsize=512)
def _windows_for(calendar: Calendar, day: date) -> list[Window]:
    found = []
    if day.day == 1 and (days := calendar.days_of(day)):
        found.append(month_nomination(calendar, day))
        found += [window for window in _switched_on(calendar, days[0]) if window.monthly]
    if is_operating_day(calendar, day):
        found += [window for window in _switched_on(calendar, day) if not window.monthly]
    return found


def _switched_on(calendar: Calendar, day: date) -> Iterator[Window]:
    extra = calendar.rules(day, Rules).extra_markets
    for kind in _MINUTES_EARLIER:
        for window in _windows_of(calendar, kind, day):
            if window.market in _ALWAYS_ON:
                yield replace(window, page=_PAGES[kind])
            elif zones := [zone for zone, markets in extra.items() if window.market in markets]:
                yield replace(window, page=_PAGES[kind], zones=zones)
