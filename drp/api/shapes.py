"""The types that requests and answers are made of."""

from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Any, Generic, TypeVar

from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone
from pydantic import AliasPath, AwareDatetime, BaseModel, ConfigDict, Field, InstanceOf, PlainSerializer, WithJsonSchema
from pydantic.functional_validators import AfterValidator

from drp.common.money import dollars
from drp.common.units import kwh
from drp.common.validation import Fields

T = TypeVar("T")


class Shape(BaseModel):
    """Part of an answer, read from the attributes of a row or the keys of a dict."""

    model_config = ConfigDict(from_attributes=True, json_schema_serialization_defaults_required=True)


def at(path: str, **options: Any) -> Any:
    """A field that is read from another attribute, such as `facility.name`."""
    first, *rest = path.split(".")
    return Field(validation_alias=AliasPath(first, *rest), **options)


class Masked:
    """Annotates a field that shows only part of the row's attribute of its name. Sent back, it stands for the whole."""


def decimal_text(number: Decimal, places: int = 0) -> str:
    """No exponent, and no trailing zero beyond `places`."""
    whole, _, fraction = f"{number:f}".partition(".")
    return f"{whole}.{fraction.rstrip('0').ljust(places, '0')}".removesuffix(".")


def _written(write: Any, example: str, **schema: str) -> tuple[Any, Any]:
    described = {"type": "string", **(schema or {"format": "decimal"}), "examples": [example]}
    return PlainSerializer(write), WithJsonSchema(described)


def instant_text(instant: datetime) -> str:
    return timezone.localtime(instant).isoformat()


Instant = Annotated[datetime, *_written(instant_text, "2026-07-15T15:00:00-07:00", format="date-time")]
YearMonth = Annotated[date, *_written(lambda day: f"{day:%Y-%m}", "2026-07", pattern="^[0-9]{4}-[0-9]{2}$")]
Mw = Annotated[Decimal, *_written(lambda mw: decimal_text(mw, 3), "1.250")]
Price = Annotated[Decimal, *_written(lambda price: decimal_text(price, 2), "114.50")]
Number = Annotated[Decimal, *_written(decimal_text, "98.6")]
# These are read from whole cents and whole watt-hours.
Dollars = Annotated[int, *_written(lambda cents: f"{dollars(cents):f}", "1234.50")]
Kwh = Annotated[int, *_written(lambda wh: f"{kwh(wh):f}", "312.500")]
Hour = Annotated[int, Field(description="Hour ending.", examples=[16])]


def _in_range(instant: datetime) -> datetime:
    if not 1971 < instant.year < 2199:
        raise ValueError("give an instant between 1972 and 2198")
    return instant


Id = Annotated[int, Field(ge=1, le=2**53)]
Moment = Annotated[AwareDatetime, AfterValidator(_in_range)]
Amount = Annotated[Decimal, Field(description="In dollars, to the cent.")]
Text = Annotated[str, Field(max_length=2000)]
Warnings = Annotated[list[str], Field(description="What it does besides, or short of, what was asked.", examples=[[]])]
Upload = Annotated[InstanceOf[UploadedFile], WithJsonSchema({"type": "string", "format": "binary"})]


class Named(Shape):
    """A participant or a facility. Orders name one by its name, and routes and filters by its id."""

    id: int
    name: str = Field(examples=["Bottling Plant"])


class Page(Shape, Generic[T]):
    results: list[T]
    next: str | None = Field(None, description="The address of the next page, or null on the last.", examples=[None])

    @classmethod
    def model_parametrized_name(cls, params: tuple[Any, ...]) -> str:
        return f"{params[0].__name__}Page"


class Fault(Shape):
    index: int = Field(description="The order's position in its batch, from 0.")
    code: str
    detail: str


class Problem(BaseModel):
    """An RFC 9457 problem document."""

    type: str
    title: str
    status: int
    detail: str
    code: str = Field(description="The rule's code, which never changes.")
    errors: list[Fault] = Field([], description="For a batch: each order that was refused.")


class Trial(Fields):
    dry_run: bool = Field(False, description="Check every rule, and keep nothing.")


class Reason(Fields):
    reason: Text


class FileBody(Fields):
    """A body that is sent as multipart/form-data."""

    file: Upload
