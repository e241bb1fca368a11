"""Which months and which zone a report covers."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Q
from django.db.models.lookups import Exact

from settlement.ledger import ZONE


@dataclass(frozen=True)
class Scope:
    """Whole months, from the day `first` to the day `last`. `season` is set if they were asked for as one."""

    first: date
    last: date
    name: str
    season: int | None = None
    zone: str | None = None

    def in_zone(self, field: str = "zone") -> Q:
        return Q(**{field: self.zone}) if self.zone else Q()

    @property
    def amounts_in_zone(self) -> Q:
        """An amount that is for no facility and no resource is in no zone."""
        return Q(Exact(ZONE, self.zone)) if self.zone else Q()

    @property
    def total_heading(self) -> str:
        return "Season" if self.season else "Total"

    def heading_of(self, month: date) -> str:
        return f"{month:%b}" if self.season else f"{month:%b %Y}"

    def whose(self, *, is_everyones: bool, own: str = "your facilities") -> str:
        if not self.zone:
            return "the whole program" if is_everyones else own
        return f"the zone {self.zone}" if is_everyones else f"{own} in {self.zone}"


def span_name(first: date, last: date) -> str:
    start, end = f"{first:%B %Y}", f"{last:%B %Y}"
    return start if start == end else f"{start} to {end}"
