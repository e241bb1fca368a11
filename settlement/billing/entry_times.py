"""When an entry is for, within its day."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from drp.common.hours import clock_period, month_end
from markets.models import ResourceEvent
from registration.models import Program
from settlement.models import Entry, Working


@dataclass
class EntryTimes:
    program: Program
    month: date

    @property
    def heading(self) -> str:
        return "Time" if self.program.notation.uses_clock else "Hour"

    @cached_property
    def _spans(self) -> dict[int, list[tuple[ResourceEvent, str]]]:
        found = defaultdict(list)
        called = ResourceEvent.of(self.program).filter(day__range=(self.month, month_end(self.month)))
        for each in called.defer("order_ids").order_by("is_cancelled", "pk"):
            found[each.event_id].append((each, clock_period(each.start_at, each.end_at, self.program.zone)))
        return found

    @cached_property
    def _by_owner(self) -> dict[tuple[int, object], str]:
        """By event and owner, where an end was moved for some resources and not for others."""
        uneven = (spans for spans in self._spans.values() if len({span for _, span in spans}) > 1)
        return {
            (each.event_id, owner): span
            for spans in uneven
            for each, span in spans
            for owner in (*each.facility_ids, (each.aggregator_id, " · ".join([each.zone, *each.choices])))
        }

    def of(
        self, hour: int | None, event: int | None, facility: int | None, aggregator: int | None, resource: str | None
    ) -> str | None:
        """Its hour, or else its event's span for that facility or resource."""
        if hour or not event:
            return self.program.notation.hour(hour) if hour else None
        return self._by_owner.get((event, facility or (aggregator or 0, resource or "")), self._spans[event][0][1])

    def of_row(self, row: Mapping[str, Any]) -> str | None:
        return self.of(*(row[name] for name in ("hour", "event", "facility", "aggregator", "resource")))

    def of_record(self, row: Entry | Working) -> str | None:
        return self.of(row.hour, row.event_id, row.facility_id, row.participant_id, row.resource)
