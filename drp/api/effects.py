"""What a change to meter data, prices, loads or temperatures did."""

from typing import Any

from pydantic import Field, model_validator

from drp.api.shapes import Number, Shape, YearMonth
from metering.readings import effects


class PairedMonths(Shape):
    slug: str
    name: str
    months: list[YearMonth]


class ReceivedEffect(Shape):
    """The same figures for a meter's received channel."""

    added: int
    added_total: Number
    changed: int
    total_before: Number
    total_after: Number
    removed: int
    removed_total: Number


class Effect(Shape):
    """Counts of values, and their plain sums in `unit`."""

    unit: str = Field(examples=["kWh"])
    added: int
    added_total: Number
    changed: int
    total_before: Number = Field(description="Of the changed values.")
    total_after: Number = Field(description="Of the values that took their place.")
    removed: int
    removed_total: Number
    received: ReceivedEffect | None = Field(description="Of received energy, which the figures above leave out.")
    restates: list[YearMonth] = Field(description="The issued months that are restated wherever an amount moves.")
    restates_paired: list[PairedMonths] = Field(description="The same in each paired program that counts a meter.")
    sentences: list[str] = Field(description="The same for a person.", examples=[["Changes no stored reading."]])

    @model_validator(mode="before")
    @classmethod
    def _with_sentences(cls, given: Any) -> dict[str, Any]:
        effect = effects.Effect.model_validate(given)
        return dict(effect) | {"sentences": effect.sentences()}
