"""A program's days: its dates, business days, clock times and the rules in force on each."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import TYPE_CHECKING, Any, TypeVar, overload
from zoneinfo import ZoneInfo

from drp.common.hours import DAY, days_from, hour_starts, local_instant, month_end, month_of

if TYPE_CHECKING:
    from registration.rulebook import Parameters

P = TypeVar("P")


@dataclass(frozen=True, eq=False)
class Calendar:
    zone: ZoneInfo
    first_date: date
    last_date: date
    holidays: frozenset[date]
    rule_periods: tuple[tuple[date, "Parameters"], ...]

    @overload
    def rules(self, day: date) -> "Parameters": ...
    @overload
    def rules(self, day: date, kind: type[P]) -> P: ...

    def rules(self, day: date, kind: type[Any] = object) -> Any:
        """The parameters in force on a day. Days before the program have its first.

        A rulebook gives its own class as `kind`, so that its use of them is checked.
        """
        position = bisect_right(self.rule_periods, day, key=lambda period: period[0])
        rules = self.rule_periods[max(position - 1, 0)][1]
        assert isinstance(rules, kind), f"The program's rules are not {kind}"
        return rules

    def runs_on(self, day: date) -> bool:
        return self.first_date <= day <= self.last_date and day.month in self.rules(day).months

    def days_of(self, month: date) -> list[date]:
        """The days of a month on which the program runs."""
        return [day for day in days_from(month_of(month), month_end(month)) if self.runs_on(day)]

    def months(self) -> list[date]:
        return sorted({month_of(day) for day in days_from(self.first_date, self.last_date) if self.runs_on(day)})

    def is_business_day(self, day: date) -> bool:
        return day.weekday() < 5 and day not in self.holidays

    def business_day_before(self, day: date, count: int = 1) -> date:
        return self._business_day(day, count, -1)

    def business_day_after(self, day: date, count: int = 1) -> date:
        return self._business_day(day, count, 1)

    def _business_day(self, day: date, count: int, direction: int) -> date:
        while count:
            day += direction * DAY
            count -= self.is_business_day(day)
        return day

    def instant(self, day: date, at: time = time()) -> datetime:
        return local_instant(day, at, self.zone)

    def hour_start(self, day: date, hour: int) -> datetime:
        return hour_starts(day, self.zone)[hour]

    def day_of(self, instant: datetime) -> date:
        return instant.astimezone(self.zone).date()

    def describe(self, instant: datetime) -> str:
        """`10:00 PDT on Fri 1 Jul 2005`."""
        local = instant.astimezone(self.zone)
        return f"{local:%H:%M %Z on %a} {local.day} {local:%b %Y}"
