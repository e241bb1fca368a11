"""The tables of a tariff file, each with its keys and defaults. What spans tables is checked in `agreement`."""

import re
from collections.abc import Mapping
from datetime import time
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    StrictBool,
    model_validator,
)

from drp.tariffs.formulas import NUMBER_LIMIT, fits
from drp.tariffs.grains import Grain
from drp.tariffs.mistakes import nearest

MOST_ENTRIES = 200
OTHER = "other"
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
T = TypeVar("T")


def number(value: Any) -> Decimal:
    if isinstance(value, bool) or not isinstance(value, int | Decimal):
        share = re.fullmatch(r"\s*([0-9]{1,9}(?:\.[0-9]{1,9})?)\s*%\s*", str(value))
        raise ValueError(f"write {Decimal(share[1]).scaleb(-2)}" if share else "write a number, with no quotes or unit")
    if not fits(Decimal(value)):
        raise ValueError(NUMBER_LIMIT)
    return Decimal(value)


def _numbers(value: Any) -> Decimal | dict[str, Decimal]:
    return {key: number(each) for key, each in value.items()} if isinstance(value, dict) else number(value)


def _number_or_text(value: Any) -> Decimal | str:
    return value if isinstance(value, str) else number(int(value) if isinstance(value, bool) else value)


def _clock_time(value: Any) -> time:
    if isinstance(value, time):
        return value
    if found := isinstance(value, str) and re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(:00)?", value):
        return time(int(found[1]), int(found[2]))
    raise ValueError('write a time of day such as "17:00"')


def _name(value: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", value):
        raise ValueError("a name has at most 40 letters, digits and _, and starts with a letter")
    return value


def _charge_name(value: str) -> str:
    """It may have hyphens too, though no formula can then name it."""
    _name(value.replace("-", "_"))
    return value


def _label(value: str) -> str:
    # The dot joins a resource's zone and choices into its name.
    if not re.fullmatch(r"[^\x00-\x1f·]{1,60}", value) or value != value.strip():
        raise ValueError("write 1 to 60 characters on one line, with no · and no space at either end")
    return value


def _distinct(values: list[T]) -> list[T]:
    if repeated := [each for position, each in enumerate(values) if each in values[:position]]:
        raise ValueError(f"{repeated[0]} is there twice")
    return values


def _whole(lowest: int, highest: int) -> Any:
    return Field(strict=True, ge=lowest, le=highest)


Number = Annotated[Decimal, PlainValidator(number)]
Name = Annotated[str, AfterValidator(_name)]
ChargeName = Annotated[str, AfterValidator(_charge_name)]
Label = Annotated[str, AfterValidator(_label)]
Line = Annotated[str, Field(max_length=200, pattern=r"^[^\x00-\x1f]*$")]
Prose = Annotated[str, Field(max_length=4000, pattern=r"^[^\x00]*$")]
Set = Annotated[list[T], Field(max_length=MOST_ENTRIES), AfterValidator(_distinct)]
Some = Annotated[Set[T], Field(min_length=1)]
Named = Annotated[dict[Name, T], Field(max_length=MOST_ENTRIES)]
Hour = Annotated[int, _whole(1, 24)]
Month = Annotated[int, _whole(1, 12)]
Days = Annotated[int, _whole(1, 366)]
Count = Annotated[int, _whole(0, 10_000)]
Value = Annotated[Decimal | str, PlainValidator(_number_or_text)]
Choices = Annotated[Some[Label], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]


class Table(BaseModel):
    model_config = ConfigDict(frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        if not isinstance(values, Mapping):
            raise ValueError(f"write a table here, with keys such as {keys[0]}")
        if unknown := [key for key in values if key not in keys]:
            raise ValueError(f"{unknown[0][:60]} is not a key. {nearest(unknown[0][:60], keys)}")
        return values


class FacilityField(Table):
    choices: Some[Label] | None = None
    unit: Line = ""
    default: Value | None = None
    about: Prose = ""

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.choices and len({choice.lower() for choice in self.choices}) < len(self.choices):
            raise ValueError("two choices differ only in their capitals")
        if self.choices and self.default not in (None, *self.choices):
            raise ValueError(
                f"the default, {self.default}, is not a choice. {nearest(str(self.default), self.choices)}"
            )
        if not self.choices and isinstance(self.default, str):
            raise ValueError("a field with no choices is a number, and so is its default")
        return self


class Parameter(Table):
    value: Annotated[Decimal | dict[str, Decimal], PlainValidator(_numbers)]
    by: str | None = None
    unit: Line = ""
    about: Prose = ""
    source: Prose = ""


class Input(Table):
    per: Grain
    default: Number | None = None
    unit: Line = ""
    about: Prose = ""


class Nomination(Table):
    per: Literal["facility", "resource"] = "facility"
    lasts: Literal["month", "season"] = "month"
    closes_days_before: Annotated[int, _whole(0, 366)] = 5
    minimum_kw: Annotated[Number, Field(ge=0)] = Decimal(0)


class Limits(Table):
    events_a_day: Count | None = None
    events_a_month: Count | None = None
    events_a_season: Count | None = None
    hours_a_month: Count | None = None
    hours_a_season: Count | None = None
    days_in_a_row: Count | None = None


class EventKind(Table):
    days: Some[Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun", "holiday"]] | None = None
    hours: Some[Annotated[int, _whole(1, 25)]] | None = None
    shortest: Annotated[int, _whole(1, 25)] = 1
    longest: Annotated[int, _whole(1, 25)] = 24
    notice_minutes: Annotated[int, _whole(0, 366 * 24 * 60)] = 0
    notice_day_before: Annotated[time, PlainValidator(_clock_time)] | None = None
    months: Some[Month] | None = None
    zones: Some[Line] | None = None
    group: Named[Choices] = {}
    counts: StrictBool = True
    limits: Limits = Limits()
    about: Prose = ""

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.shortest > self.longest:
            raise ValueError(f"shortest, {self.shortest}, is more than longest, {self.longest}")
        return self


class DayRule(Table):
    """How a baseline's days are chosen."""

    days: Days
    keep: Days | None = None
    minimum: Days | None = None
    drop_highest: Count = 0
    skip_days: Annotated[int, _whole(0, 366)] = 0
    low_usage: Annotated[Number, Field(ge=0, le=1)] | None = None
    event_days: Literal["skip", "fill", "use"] = "skip"
    weights: list[Annotated[Number, Field(gt=0)]] | None = None

    @property
    def kept(self) -> int:
        return self.keep or self.days

    @property
    def fewest(self) -> int:
        return self.minimum or self.kept

    @model_validator(mode="after")
    def _agree(self) -> Self:
        for key, count in (("keep", self.kept), ("minimum", self.fewest)):
            if count > self.days:
                raise ValueError(f"{key}, {count}, is more than the {self.days} days that are collected")
        if self.weights is not None and len(self.weights) != self.kept:
            raise ValueError(f"weights has {len(self.weights)} numbers, but {self.kept} days are kept")
        return self


class Adjustment(Table):
    kind: Literal["ratio", "add"]
    before: Set[Annotated[int, _whole(1, 23)]] = []
    after: Set[Annotated[int, _whole(1, 23)]] = []
    lowest: Number | None = None
    highest: Number | None = None

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.lowest is not None and self.highest is not None and self.lowest > self.highest:
            raise ValueError(f"lowest, {self.lowest}, is more than highest, {self.highest}")
        return self


class Baseline(Table):
    business: DayRule | None = None
    other: DayRule | None = None
    look_back_days: Days = 45
    split_weekend: StrictBool = False
    adjustment: Adjustment | None = None
    pooled: StrictBool = False
    none: StrictBool = False
    about: Prose = ""

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.none and self.model_fields_set - {"none", "about"}:
            raise ValueError("with none = true there is no baseline, so it takes no other key")
        if not (self.none or self.business):
            raise ValueError("business is missing. Give it, or write none = true")
        if self.pooled and self.adjustment and self.adjustment.kind == "add":
            raise ValueError('a pooled baseline is adjusted by "ratio", not by "add"')
        return self


class Figure(Table):
    formula: str = Field(alias="is")
    per: Grain
    unit: Line = ""
    about: Prose = ""


class Charge(Figure):
    title: Annotated[Line, Field(min_length=1)]
    group: Literal["capacity", "energy", "penalty", "fee"]


class Example(Table):
    about: Prose = ""
    given: Named[Value] = {}
    expect: Annotated[dict[ChargeName, Value], Field(min_length=1, max_length=MOST_ENTRIES)]


def _season(months: list[int]) -> list[int]:
    if any(later != earlier % 12 + 1 for earlier, later in pairwise(months)):
        raise ValueError("the months follow one another, such as [5, 6, 7] or [12, 1, 2]")
    return months


class TariffFile(Table):
    title: Line = ""
    about: Prose = ""
    months: Annotated[Some[Month], AfterValidator(_season)] = list(range(1, 13))
    group_by: Set[str] = []
    called_by: Some[Literal["iou", "iso", "operator"]] = ["iou"]
    paid_by: Literal["sponsor", "iou"] = "sponsor"
    exports: Literal["ignore", "count"]
    baseline_by: str | None = None
    usual_hours: Set[Hour] = []
    fields: Named[FacilityField] = {}
    parameters: Named[Parameter] = {}
    inputs: Named[Input] = {}
    nomination: Nomination | None = None
    events: Annotated[dict[Label, EventKind], Field(min_length=1, max_length=MOST_ENTRIES)]
    limits: Limits = Limits()
    baselines: Annotated[dict[Label, Baseline], Field(max_length=MOST_ENTRIES)] = {}
    figures: Named[Figure] = {}
    charges: Annotated[dict[ChargeName, Charge], Field(max_length=MOST_ENTRIES)] = {}
    examples: Annotated[list[Example], Field(max_length=MOST_ENTRIES)] = []

    @property
    def formulas(self) -> dict[str, Figure]:
        """The figures, and then the charges."""
        return {**self.figures, **self.charges}

    def choices_of(self, field: str) -> list[str]:
        return (self.fields[field].choices or []) if field in self.fields else []
