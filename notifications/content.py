"""What a notice says, as facts. Each channel puts them into its own words."""

from datetime import date, datetime
from decimal import Decimal

from drp.common.validation import Fields


class ZoneLine(Fields):
    zone: str
    block: str = ""
    hours: list[int]


class FacilityLine(Fields):
    """`mw` is None in a notice that must state no quantity."""

    facility_id: int
    name: str
    zone: str
    hours: list[int]
    mw: Decimal | None = None


class Content(Fields):
    """Holds only what its recipient may see. `start_at` and `end_at` bound a reduction, from any minute."""

    day: date | None = None
    start_at: datetime | None = None
    end_at: datetime | None = None
    zones: list[ZoneLine] = []
    facilities: list[FacilityLine] = []
    remark: str = ""
