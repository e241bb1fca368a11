"""Checking typed fields that come from a file, a form or the API."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, ValidationError, WithJsonSchema

from drp.common.refusals import Refusal


class Fields(BaseModel):
    """A set of typed fields that takes no others."""

    model_config = ConfigDict(extra="forbid", frozen=True, str_strip_whitespace=True)


def _first_of_month(value: Any) -> Any:
    if isinstance(value, date) and value.day == 1:
        return value
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d", value.strip()):
        return f"{value.strip()}-01"
    raise ValueError("write a month as 2026-07")


# Far enough inside the calendar that date arithmetic on them cannot overflow.
Day = Annotated[date, Field(ge=date(1970, 1, 1), le=date(2200, 1, 1))]
Month = Annotated[
    Day,
    BeforeValidator(_first_of_month),
    PlainSerializer(lambda day: f"{day:%Y-%m}", when_used="json"),
    WithJsonSchema({"type": "string", "pattern": r"^[0-9]{4}-[0-9]{2}$", "examples": ["2026-07"]}),
]
HourEnding = Annotated[int, Field(ge=1, le=25)]
Name = Annotated[str, Field(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f]*$")]

F = TypeVar("F", bound=BaseModel)


def validated(kind: type[F], values: Mapping[str, Any], code: str) -> F:
    """The typed values, or a refusal that names each bad field."""
    try:
        return kind.model_validate(values)
    except ValidationError as error:
        raise Refusal(code, " ".join(_sentence(fault, kind) for fault in error.errors()[:5])) from None


def _sentence(fault: Mapping[str, Any], kind: type[BaseModel]) -> str:
    field = ".".join(str(part) for part in fault["loc"] if "[" not in str(part))
    if fault["type"] == "missing":
        return f"{field} is missing."
    if fault["type"] == "extra_forbidden":
        return f"{field} is not known; the names are {', '.join(kind.model_fields) or 'none'}."
    cause = fault["msg"].removeprefix("Value error, ").rstrip(".")
    if fault["type"] == "string_pattern_mismatch":
        # Each pattern is a set of characters, and means nothing to a user.
        unfit = (each for each in fault["input"].strip() if not re.fullmatch(fault["ctx"]["pattern"], each))
        cause = next((f"It may not contain {each!r}" for each in unfit), cause)
    return f"{field}: {cause} (given {str(fault['input'])[:60]!r})." if field else f"{cause}."
