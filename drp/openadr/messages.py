"""What controllers send, under the standard's names. Fields that are not read here are allowed, as it asks."""

from datetime import datetime, timedelta
from typing import Annotated, Any, Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field
from pydantic.alias_generators import to_camel

MOST_LISTED = 50
Label = Annotated[str, Field(min_length=1, max_length=128)]
ObjectId = Annotated[str, Field(pattern=r"^[0-9]{1,18}$")]


class Message(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, frozen=True)


class ValuesMap(Message):
    type: Label
    values: list[Any] = Field(max_length=100)


Attributes = Annotated[list[ValuesMap], Field(max_length=100)] | None


class VenRequest(Message):
    object_type: Literal["VEN_VEN_REQUEST", "VEN"] = "VEN_VEN_REQUEST"
    ven_name: Label
    attributes: Attributes = None


class ResourceRequest(Message):
    object_type: Literal["VEN_RESOURCE_REQUEST", "RESOURCE"] = "VEN_RESOURCE_REQUEST"
    resource_name: Label
    ven_id: ObjectId = Field(alias="venID")
    attributes: Attributes = None


class IntervalPeriod(Message):
    start: AwareDatetime | None = None
    duration: timedelta | None = Field(default=None, gt=timedelta(), le=timedelta(days=1))


class Interval(Message):
    id: int
    interval_period: IntervalPeriod | None = None
    payloads: list[ValuesMap]


class ReportedResource(Message):
    resource_name: Label
    interval_period: IntervalPeriod | None = None
    intervals: list[Interval]

    def spans(self) -> list[tuple[Interval, datetime | None, timedelta | None]]:
        """Each interval, its start and its length. One that states no start follows the one before it."""
        usual = self.interval_period or IntervalPeriod()
        spans, start = [], usual.start
        for interval in self.intervals:
            own = interval.interval_period or IntervalPeriod()
            start, length = own.start or start, own.duration or usual.duration
            spans.append((interval, start, length))
            start = start + length if start and length and start.year < 9999 else None
        return spans


class PayloadDescriptor(Message):
    payload_type: Label
    units: Label | None = None


class ReportRequest(Message):
    event_id: ObjectId = Field(alias="eventID")
    client_name: Label
    report_name: Label | None = None
    payload_descriptors: list[PayloadDescriptor] | None = None
    resources: list[ReportedResource]


class Search(Message):
    """The filters of every list. Each list reads those that it has."""

    skip: int = Field(0, ge=0, lt=2**31)
    limit: int = Field(MOST_LISTED, ge=0, le=MOST_LISTED)
    targets: list[str] = []
    active: bool = False
    program_id: str | None = Field(None, alias="programID")
    event_id: ObjectId | None = Field(None, alias="eventID")
    ven_id: ObjectId | None = Field(None, alias="venID")
    ven_name: str | None = None
    resource_name: str | None = None
    client_name: str | None = None
