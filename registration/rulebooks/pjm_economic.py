"""PJM's economic load response: the further fields of its facilities and members."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Any, Literal

from pydantic import Field

from drp.common.hours import DAY
from drp.common.refusals import Refusal
from drp.common.validation import Fields, Name
from registration import holidays
from registration.rulebook import Price, Rulebook
from registration.rulebooks import _pjm

SUMMER_COST_MONTHS = range(4, 10)


class Facility(_pjm.Facility):
    lmp_contract: bool = Field(False, title="LMP contract", description="The site buys its energy at real-time LMP.")
    dispatchable: bool = Field(False, description="The ISO may dispatch it.")
    minimum_hours: int = Field(0, ge=0, le=24, description="The fewest hours for which it clears or is dispatched.")
    shutdown_cost: Price = Field(Decimal(0), description="$ for each reduction, from April to September.")
    winter_shutdown_cost: Price = Field(Decimal(0), description="$ for each reduction, from October to March.")
    weather_adjustment: Literal["none", "summer", "winter", "both", "simplified"] = Field(
        "none", description="When the baseline follows the temperature. It can be elected once a year."
    )
    weather_station: Name | None = Field(None, description="Whose temperatures it follows, as their files name it.")

    def check(self, rules: Any, *, has_esp: bool) -> None:
        if not has_esp:
            raise Refusal("bad-field", "A facility needs its esp, which bears the cost of its reductions.")
        if self.weather_adjustment != "none" and not self.weather_station:
            raise Refusal("bad-field", "A weather_adjustment needs its weather_station.")

    def shutdown_cost_on(self, day: date) -> Decimal:
        return self.shutdown_cost if day.month in SUMMER_COST_MONTHS else self.winter_shutdown_cost


class Member(Fields):
    special_member: bool = Field(False, description="An aggregator that cannot bid, and pays the member fee.")


def check_change(earlier: Sequence[tuple[date, Facility]], fields: Facility, day: date) -> None:
    if not earlier:
        return
    current = earlier[-1][1]
    # A period's cost is fixed while that period runs, from its second day to its last.
    period_runs = (day.month in SUMMER_COST_MONTHS) == ((day - DAY).month in SUMMER_COST_MONTHS)
    if period_runs and fields.shutdown_cost_on(day) != current.shutdown_cost_on(day):
        raise Refusal("bad-field", "The shutdown cost in force can change only from 1 April or 1 October.")
    if fields.weather_adjustment != current.weather_adjustment:
        elections = [(date.min, "none"), *((first, each.weather_adjustment) for first, each in earlier)]
        for (_, before), (first, after) in pairwise(elections):
            if before != after and first.year == day.year:
                raise Refusal(
                    "bad-field", f"The weather adjustment was elected on {first}. It can change in {day.year + 1}."
                )


RULEBOOK = Rulebook(
    name="pjm-economic",
    title="PJM economic load response",
    time_zone="America/New_York",
    holidays=holidays.nerc,
    parameters=_pjm.Rules,
    facility_fields=Facility,
    participant_fields=Member,
    workflow=replace(_pjm.WORKFLOW, check_change=check_change),
)
