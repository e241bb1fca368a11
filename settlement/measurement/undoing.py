"""What a trial of a month takes to have been otherwise: some facilities' loads, nominations and parts in events."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Self

from drp.common.loads import Loads

# A facility's id, a day and an hour ending.
FacilityHour = tuple[int, date, int]


@dataclass(frozen=True)
class Undoing:
    """A load is divided by its `rises`, or replaced by its `levels`: Wh, or None for no reading.

    `nominated_kw` is by aggregator, and facility id or resource name. `absences` are each a facility and an event.
    """

    rises: Mapping[FacilityHour, Fraction] = field(default_factory=dict)
    levels: Mapping[FacilityHour, int | None] = field(default_factory=dict)
    nominated_kw: Mapping[tuple[int, int | str], Decimal] = field(default_factory=dict)
    absences: frozenset[tuple[int, int]] = frozenset()

    @classmethod
    def together(cls, undoings: Sequence["Undoing"]) -> Self:
        """A rise that two of them find in one hour is undone once."""
        rises: dict[FacilityHour, Fraction] = {}
        for hour, rise in (pair for each in undoings for pair in each.rises.items()):
            rises[hour] = max(rise, rises.get(hour, rise))
        return cls(
            rises,
            {hour: wh for each in undoings for hour, wh in each.levels.items()},
            {key: kw for each in undoings for key, kw in each.nominated_kw.items()},
            frozenset(pair for each in undoings for pair in each.absences),
        )

    @cached_property
    def _hours(self) -> dict[int, list[FacilityHour]]:
        by_facility = defaultdict(list)
        for hour in self.rises.keys() | self.levels.keys():
            by_facility[hour[0]].append(hour)
        return by_facility

    def applied(self, loads: Loads, facilities: Iterable[int]) -> Loads:
        """Change in place the loads whose rows are those facilities'."""
        for row, facility in enumerate(facilities) if self._hours else ():
            for key in self._hours.get(facility, ()):
                _, day, hour = key
                if not loads.first_date <= day <= loads.last_date:
                    continue
                at = row, loads.index(day), hour - 1
                if key in self.levels:
                    loads.wh[at], loads.present[at] = self.levels[key] or 0, self.levels[key] is not None
                else:
                    loads.wh[at] = round(int(loads.wh[at]) / self.rises[key])
        return loads


NOTHING = Undoing()
