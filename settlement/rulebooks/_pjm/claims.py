"""How much of a reduction can be claimed: load management takes its part first, and a withdrawn event gives none."""

from collections.abc import Mapping, Sequence

from drp.common.exact import Exact, Mask, where
from markets.models import Filing
from markets.rulebooks._pjm import managed_hours, review_states
from registration.rulebooks._pjm import Facility
from settlement.measuring import MeasuredHour, mask
from settlement.rulebook import MonthRun


class Claims:
    def __init__(self, run: MonthRun) -> None:
        filings = list(run.own(Filing.of(run.program)).filter(day__range=(run.month, run.through)))
        self._managed, self._reviews = managed_hours(filings), review_states(filings)

    @property
    def holds(self) -> list[str]:
        """A sentence for each day with an event that keeps the month a draft."""
        contested = {day for (_, day), state in self._reviews.items() if state.is_contested}
        return [f"A reviewer holds or disputes an event of {day}. The filings say which." for day in sorted(contested)]

    def withdrawn(self, hours: Sequence[MeasuredHour]) -> Mask:
        return mask(self._reviews[hour.enrolment.facility_id, hour.day].withdrawn for hour in hours)

    def managed(self, hours: Sequence[MeasuredHour], fields: Mapping[int, Facility]) -> Exact:
        """The MW owed to load management in each hour. `fields` are by enrolment."""
        return Exact.of(
            fields[each.enrolment.pk].load_management_mw
            if (each.enrolment.facility_id, each.day, each.hour) in self._managed
            else 0
            for each in hours
        )


def beyond(reduction: Exact, managed: Exact) -> Exact:
    """What is left of a reduction after load management. A rise in load stays as it is."""
    return where(reduction > 0, (reduction - managed).at_least(0), reduction)
