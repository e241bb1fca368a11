"""Which kind of input suits a type."""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, time
from decimal import Decimal
from enum import Enum
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, TypeAdapter

_PLAIN = {bool: "yes-no", int: "whole", Decimal: "number", date: "date", time: "time"}
_CAPITALS = {"ahc": "AHC", "esp": "ESP", "iou": "IOU", "iso": "ISO", "lmp": "LMP", "mnc": "MNC", "mw": "MW", "kw": "kW"}
# A list of whole numbers is a set of months or of hours if it runs from 1 to one of these.
_NUMBERED = {12: lambda month: calendar.month_abbr[month], 24: "HE{}".format, 25: "HE{}".format}


@dataclass(frozen=True)
class InputType:
    """`kind` is one of `_PLAIN`'s, or text, words, choice, choices, record (of `model`), list or table (of `item`)."""

    kind: str
    choices: Sequence[tuple[Any, str]] = ()
    model: type[BaseModel] | None = None
    item: "InputType | None" = None
    nullable: bool = False


def label_for(name: str) -> str:
    first, *rest = name.split("_")
    return " ".join([_CAPITALS.get(first, first.capitalize()), *(_CAPITALS.get(word, word) for word in rest)])


def shape_of(annotation: Any) -> InputType:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return shape_of(arguments[0])
    if origin in (Union, UnionType):
        kinds = [argument for argument in arguments if argument is not NoneType]
        shape = shape_of(kinds[0]) if len(kinds) == 1 else InputType("text")
        return replace(shape, nullable=NoneType in arguments)
    if origin is Literal:
        return InputType("choice", [(value, str(value)) for value in arguments])
    if origin is dict:
        return InputType("table", item=shape_of(arguments[1]))
    if origin in (list, tuple, set, frozenset):
        return _list_of(arguments[0])
    if isinstance(annotation, type) and issubclass(annotation, Enum):
        return InputType("choice", [(member.value, str(member.value)) for member in annotation])
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return InputType("record", model=annotation)
    return InputType(_PLAIN.get(annotation, "text"))


def _list_of(annotation: Any) -> InputType:
    item = shape_of(annotation)
    if item.kind == "choice":
        return InputType("choices", item.choices)
    if item.kind == "whole":
        bounds = TypeAdapter(annotation).json_schema()
        if bounds.get("minimum") == 1 and (name := _NUMBERED.get(bounds.get("maximum", 0))):
            return InputType("choices", [(number, name(number)) for number in range(1, bounds["maximum"] + 1)])
    return InputType("words") if item.kind in ("text", "whole") else InputType("list", item=item)
