"""A grain says what a value is for: a facility or a resource, in an hour, an event or a month."""

from enum import StrEnum

_SPANS = ("month", "event", "hour")


class Grain(StrEnum):
    RESOURCE_MONTH = "resource month"
    RESOURCE_EVENT = "resource event"
    RESOURCE_HOUR = "resource hour"
    FACILITY_MONTH = "facility month"
    FACILITY_EVENT = "facility event"
    FACILITY_HOUR = "facility hour"

    @property
    def owner(self) -> str:
        return self.split()[0]

    @property
    def span(self) -> str:
        return self.split()[1]

    @property
    def is_facility(self) -> bool:
        return self.owner == "facility"

    def sees(self, other: "Grain") -> bool:
        """Whether each of its rows lies in just one row of the other."""
        return self.is_facility >= other.is_facility and _SPANS.index(self.span) >= _SPANS.index(other.span)

    def rows(self, word: str) -> "Grain | None":
        """The grain of the rows that a total names, if they are finer than this one."""
        owner, span = ROWS[word]
        found = Grain(f"{owner or self.owner} {span or self.span}")
        return found if found != self and found.sees(self) else None


# What each word changes of the row that is totalled.
ROWS: dict[str, tuple[str | None, str | None]] = {
    "facilities": ("facility", None),
    "events": (None, "event"),
    "hours": (None, "hour"),
    "facility_events": ("facility", "event"),
    "facility_hours": ("facility", "hour"),
}
