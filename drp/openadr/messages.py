"""What controllers send, under the standard's names. Fields that are not read here are allowed, as it asks."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Annotated, Any, Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, OnErrorOmit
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

    def values_of(self, kind: str) -> list[Any]:
        return [value for payload in self.payloads if payload.type == kind for value in payload.values]


class PayloadDescriptor(Message):
    payload_type: Label
    units: Label | None = None


class ReportedResource(Message):
    resource_name: Label
    interval_period: IntervalPeriod | None = None
    # Not in the schema, though the user guide puts them here too. One that does not fit is passed over.
    payload_descriptors: list[OnErrorOmit[PayloadDescriptor]] | None = None
    intervals: list[Interval]

    def spans(
        self, periods: Sequence[tuple[datetime, datetime]]
    ) -> list[tuple[Interval, datetime | None, timedelta | None]]:
        """Each interval, its start and its length. One that states no start follows the one before it.

        Where no start is stated at all, an id names one of the event's `periods`, which those with that id share.
        """
        usual, sharing = self.interval_period or IntervalPeriod(), Counter(each.id for each in self.intervals)
        spans, start, is_stated, begun = [], usual.start, bool(usual.start), set()
        for interval in self.intervals:
            own = interval.interval_period or IntervalPeriod()
            start, length = own.start or start, own.duration or usual.duration
            is_stated |= bool(own.start)
            if not is_stated and 0 <= interval.id < len(periods):
                since, until = periods[interval.id]
                start = start if interval.id in begun else since
                length = length or (until - since) / sharing[interval.id]
                begun.add(interval.id)
            spans.append((interval, start, length))
            start = start + length if start and length and start.year < 9999 else None
        return spans


class ReportRequest(Message):
    event_id: ObjectId = Field(alias="eventID")
    client_name: Label
    report_name: Label | None = None
    payload_descriptors: list[PayloadDescriptor] | None = None
    resources: list[ReportedResource]


ObjectType = Literal["PROGRAM", "EVENT", "REPORT", "SUBSCRIPTION", "VEN", "RESOURCE"]


class ObjectOperations(Message):
    objects: list[ObjectType] = Field(min_length=1, max_length=6)
    operations: list[Literal["READ", "CREATE", "UPDATE", "DELETE"]] = Field(min_length=1, max_length=4)
    callback_url: str
    bearer_token: str | None = Field(None, max_length=4000, pattern=r"^[!-~]*$")


class SubscriptionRequest(Message):
    client_name: Label
    program_id: str | None = Field(None, alias="programID")
    object_operations: list[ObjectOperations] = Field(min_length=1, max_length=10)
    targets: list[Label] | None = Field(None, max_length=1000)


class Search(Message):
    """The filters of every list. Each list reads those that it has."""

    skip: int = Field(0, ge=0, lt=2**31)
    limit: int = Field(MOST_LISTED, ge=0, le=MOST_LISTED)
    targets: list[str] = []
    objects: list[ObjectType] = []
    active: bool = False
    program_id: str | None = Field(None, alias="programID")
    event_id: ObjectId | None = Field(None, alias="eventID")
    ven_id: ObjectId | None = Field(None, alias="venID")
    ven_name: str | None = None
    resource_name: str | None = None
    client_name: str | None = None
