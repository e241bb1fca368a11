"""A month's enrolments and nominations, read once."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from drp.common.hours import month_end
from markets.models import HourNomination, MonthNomination
from markets.rulebooks.california.days import operating_days
from markets.rulebooks.california.positions import ZERO, Position
from registration.models import Enrolment, Program


class Holdings:
    """A nomination counts only while the facility is still with the aggregator who gave it."""

    def __init__(self, program: Program, month: date) -> None:
        self.rules = {day: program.rules(day) for day in operating_days(program.calendar, month, month_end(month))}
        self._enrolments: dict[int, list[Enrolment]] = defaultdict(list)
        for enrolment in Enrolment.in_force(program, month, month_end(month)).order_by("facility", "first_date"):
            self._enrolments[enrolment.facility_id].append(enrolment)
        months = MonthNomination.of(program).filter(month=month).values_list("facility", "aggregator", "mw")
        self._month_mw = {(facility, by): mw for facility, by, mw in months}
        self._extra_mw: dict[tuple[date, int, int], dict[int, Decimal]] = defaultdict(dict)
        hours = HourNomination.of(program).filter(day__in=self.rules).order_by("day", "facility", "hour")
        for day, facility, by, hour, mw in hours.values_list("day", "facility", "aggregator", "hour", "mw"):
            self._extra_mw[day, facility, by][hour] = mw

    def position(self, day: date, facility: int) -> Position | None:
        for each in self._enrolments.get(facility, ()):
            if each.covers(day):
                month_mw = self._month_mw.get((facility, each.aggregator_id), ZERO)
                extra_mw = self._extra_mw.get((day, facility, each.aggregator_id), {})
                return Position(each, self.rules[day], month_mw, extra_mw)
        return None

    def first_with_mnc(self) -> Iterator[Position]:
        """Each facility's, on the first operating day on which its month-ahead nomination counts."""
        for facility in sorted({facility for facility, _ in self._month_mw}):
            held = (self.position(day, facility) for day in self.rules)
            if first := next((each for each in held if each and each.month_mw), None):
                yield first

    def hours_with_ahc(self) -> Iterator[tuple[Position, date, int]]:
        for (day, facility, by), extra_mw in self._extra_mw.items():
            if (position := self.position(day, facility)) and position.enrolment.aggregator_id == by:
                yield from ((position, day, hour) for hour in extra_mw)
