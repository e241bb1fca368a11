"""Typed values in words."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from pydantic import BaseModel

from drp.common.display import MISSING
from drp.common.hours import describe_hours
from registration.forms.input_types import label_for, shape_of
from registration.rulebook import Parameters


def in_words(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping) and value:
        return "; ".join(f"{key}: {in_words(each)}" for key, each in value.items())
    if isinstance(value, list) and value:
        return (" | " if isinstance(value[0], Mapping) else ", ").join(map(in_words, value))
    return MISSING if value in (None, "", [], {}) else str(value)


def described(model: type[BaseModel], values: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    """The label, value and help text of each field that `values` has."""
    lines = []
    for name, info in model.model_fields.items():
        if name in values:
            value, labels = values[name], dict(shape_of(info.annotation).choices)
            if value and isinstance(value, list) and labels:
                is_hours = labels.get(1) == "HE1"
                value = describe_hours(value) if is_hours else [labels.get(each, each) for each in value]
            lines.append((info.title or label_for(name), in_words(value), info.description or ""))
    return lines


def described_rules(model: type[Parameters], values: Mapping[str, Any]) -> list[tuple[str, str, str]]:
    """As `described`, and then the values that its files declare, by their own names."""
    further = [(name, in_words(value), "") for name, value in values.items() if name not in model.model_fields]
    return described(model, values) + further


def settings_in_words(settings: Parameters) -> dict[tuple[str, str], str]:
    """Each value by its field's name and its label. A table has one for each entry, and equal numbers read alike."""
    found: dict[tuple[str, str], str] = {}
    values = settings.listed_values()
    for name, (label, text, _) in zip(values, described_rules(type(settings), values), strict=True):
        value = settings.value_of(name)
        if isinstance(value, Mapping):
            found |= {
                (name, f"{label}, {key}"): _plain(each, in_words(values[name][key])) for key, each in value.items()
            }
        else:
            found[name, label] = _plain(value, text)
    return found


def _plain(value: Any, text: str) -> str:
    return f"{value.normalize():f}" if isinstance(value, Decimal) else text
