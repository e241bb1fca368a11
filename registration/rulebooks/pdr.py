"""The California ISO's proxy demand resource: parameters and facility fields."""

from datetime import time
from decimal import Decimal
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from drp.common.refusals import Refusal
from drp.common.validation import Name
from registration import holidays
from registration.roles import Role
from registration.rulebook import Days, FacilityFields, Parameters, Price, Rulebook
from registration.workflow import Workflow


class Rules(Parameters):
    adjustment_cap: Price | Literal["none"] = Field(
        Decimal("0.2"), description="0.2 holds the day-of factor within 1 ± 0.2; none leaves it free."
    )
    baseline_days: Days = Field(10, description="How many usable business days a baseline collects.")
    baseline_minimum_days: Days = Field(5, description="The fewest business days that make a baseline.")
    weekend_baseline_days: Days = Field(4, description="How many days a weekend or holiday baseline needs.")
    look_back_days: Days = Field(45, description="How many calendar days back a baseline may go to find them.")
    bids_close: time = Field(time(10), description="When bidding ends, on the calendar day before.")
    awards_at: time = Field(time(13), description="When bids clear and award notices go, on the same day.")

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.bids_close.tzinfo or self.awards_at.tzinfo:
            raise ValueError("bids_close and awards_at are in the program's time zone, and take no offset")
        if self.awards_at < self.bids_close:
            raise ValueError("awards_at cannot be before bids_close")
        return self


class Facility(FacilityFields):
    esp_zone: Name = Field(title="ESP zone", description="Where the ESP's load is priced.")

    def check(self, rules: Any, *, has_esp: bool) -> None:
        if not has_esp:
            raise Refusal("bad-field", "A facility needs its esp, which is settled as if it had not reduced.")


RULEBOOK = Rulebook(
    name="caiso-pdr",
    title="California ISO proxy demand resource",
    time_zone="America/Los_Angeles",
    holidays=holidays.nerc,
    parameters=Rules,
    facility_fields=Facility,
    workflow=Workflow(
        reviewers=(Role.ESP,),
        review_guidance="Check that you supply the customer, and that its meters and both zones are right.",
        history=lambda rules: (rules.baseline_minimum_days, rules.look_back_days),
    ),
)
