"""What a notice says, as facts. Each channel puts them into its own words."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any, Literal, Self

from drp.common.validation import Fields


class ZoneLine(Fields):
    zone: str
    block: str = ""
    hours: list[int]
    mw: Decimal | None = None
    cancelled: bool = False
    unchanged: bool = False
    ordered_hours: list[int] | None = None


class FacilityLine(Fields):
    """`mw` is None in a notice that must state no quantity. A line is `cancelled` while others of its event stand.

    It is `unchanged` in a notice that changes or cancels only other parts of its event. Where each hour has a notice
    of its own, `ordered_hours` are all those now ordered in which it takes part.
    """

    facility_id: int
    name: str
    zone: str
    hours: list[int]
    mw: Decimal | None = None
    cancelled: bool = False
    unchanged: bool = False
    ordered_hours: list[int] | None = None


class Content(Fields):
    """Holds only what its recipient may see. `start_at` and `end_at` bound a reduction, from any minute.

    `cancelled` says that an earlier order is withdrawn. `page` is the path of the page on which to act.
    A site's contact hears of a notice if its facility is listed, and then reads the `remark` too.
    A notice that is `in_kw` speaks of kW and clock times, not of MW and hours ending.
    """

    day: date | None = None
    start_at: datetime | None = None
    end_at: datetime | None = None
    zones: list[ZoneLine] = []
    facilities: list[FacilityLine] = []
    remark: str = ""
    cancelled: bool = False
    page: str = ""
    in_kw: bool = False
    # For an event that is one notice: whether this one calls it, changes it or cancels it.
    does: Literal["", "call", "change", "cancel"] = ""
    # A change that set the end which the event already had.
    same_end: bool = False
    # The id of the rehearsal that it is part of, which marks it as a test wherever it is shown.
    rehearsal: int | None = None

    @property
    def hours(self) -> list[int]:
        lines: list[ZoneLine | FacilityLine] = [*self.zones, *self.facilities]
        return sorted({hour for line in lines if self.cancelled or not line.cancelled for hour in line.hours})

    @property
    def orders(self) -> set[tuple[int, ...]]:
        """The lines' distinct `ordered_hours`."""
        lines: list[ZoneLine | FacilityLine] = [*self.zones, *self.facilities]
        return {tuple(line.ordered_hours) for line in lines if line.ordered_hours}

    @property
    def ordered_hours(self) -> list[int] | None:
        """None unless this is one of an order's hourly notices."""
        return sorted({hour for hours in self.orders for hour in hours}) or None

    @property
    def has_quantities(self) -> bool:
        return any(line.mw is not None for line in self.facilities)

    @property
    def total_mw(self) -> Decimal | None:
        """The sum of the facilities' MW, if each has a figure and they are all for the same hours."""
        figures = [line.mw for line in self.facilities if line.mw is not None]
        same_hours = len({tuple(line.hours) for line in self.facilities}) == 1
        return sum(figures, Decimal()) if same_hours and len(figures) == len(self.facilities) else None

    def for_site(self, facility_id: int) -> Self:
        own = [line for line in self.facilities if line.facility_id == facility_id]
        cancelled = self.cancelled or any(line.cancelled for line in own)
        does = self.does
        if any(line.unchanged for line in own):
            # Such a site is sent the notice only if it missed the last one, so this is its call.
            own, does = [line.model_copy(update={"unchanged": False}) for line in own], "call"
        update = {"facilities": own, "zones": [], "page": "", "cancelled": cancelled, "does": does}
        return self.model_copy(update=update)

    @property
    def names(self) -> list[str]:
        """Of the facilities that it is for, which leaves out any that are cancelled while others stand."""
        lines = (line for line in self.facilities if self.cancelled or not line.cancelled)
        return list({line.facility_id: line.name for line in lines}.values())

    def without_quantities(self) -> Self:
        if not self.has_quantities:
            return self
        lines = [line.model_copy(update={"mw": None}) for line in self.facilities]
        return self.model_copy(update={"facilities": lines})


class News(Content):
    """What a notice of a `Topic` says. `items` are the first of the `count` things that it tells of."""

    subject: str = ""
    count: int = 0
    items: list[dict[str, Any]] = []

    @property
    def lines(self) -> list[str]:
        """A single item needs none, since it is the remark."""
        more = [f"and {self.count - len(self.items):,} more"] if self.count > len(self.items) else []
        return [*(item["text"] for item in self.items), *more] if self.count > 1 else []
