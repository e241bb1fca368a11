"""The California ISO's demand relief from back-up generators: parameters and facility fields."""

import json
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from drp.common.validation import Day, Fields, Name
from registration import holidays
from registration.roles import Role
from registration.rulebook import (
    Days,
    FacilityFields,
    Hours,
    Months,
    Parameters,
    Price,
    Remark,
    Rulebook,
    require_given,
)
from registration.workflow import NoticeTest, Workflow


class Rules(Parameters):
    monthly_prices = ("reservation_price",)
    monthly_settings = (*Parameters.monthly_settings, "bids_close", "bids_close_on")

    months: Months = Field([6, 7, 8, 9], description="The months of each year in which the program runs.")
    preliminary_days: Days = Field(55, description="Days after its month at which a statement is preliminary.")
    program_hours: Hours = Field(list(range(12, 20)), description="The hours ending within which an order lies.")
    minimum_mw: Price = Field(Decimal(1), gt=0, title="Minimum MW", description="The smallest bid or award.")
    notice_minutes: int = Field(15, ge=0, le=1440, description="The least time from an order to its start.")
    hours_per_month: Price = Field(Decimal(24), description="The most hours of orders for a facility in a month.")
    bids_close: time = Field(time(0), description="The time of day at which bidding ends.")
    bids_close_on: Day | None = Field(None, description="The day on which it ends. Blank is the program's first day.")
    baseline_days: Days = Field(11, description="How many usable business days a baseline collects.")
    baseline_keep_days: Days = Field(10, description="How many of them, those with the most energy, it averages.")
    look_back_days: Days = Field(60, description="How many calendar days back a baseline may go to find them.")
    reservation_price: Price = Field(Decimal(20_000), description="$/MW-month of reserved demand.")
    energy_price: Price = Field(Decimal(500), description="$/MWh of reduction.")

    @model_validator(mode="before")
    @classmethod
    def _dated_close(cls, values: Any) -> Any:
        """`bids_close` may also be written with its day, as 2026-05-15T17:00."""
        close = values.get("bids_close") if isinstance(values, dict) else None
        if isinstance(close, date) or (isinstance(close, str) and close[4:5] == "-"):
            written = datetime.fromisoformat(str(close))
            return values | {"bids_close": written.timetz(), "bids_close_on": written.date()}
        return values

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.bids_close.tzinfo:
            raise ValueError("bids_close is in the program's time zone, and takes no offset")
        return self


class Generator(Fields):
    rating_mw: Price = Field(gt=0, title="Rating (MW)")
    fuel: Name
    air_district: Name


class Facility(FacilityFields):
    generators: list[Generator] = Field([], max_length=200, description="Each back-up generator behind the meters.")
    plan: Remark = Field("", description="How the meters make up the bid, with each one's customer and zone.")
    in_no_other_program: bool = Field(False, description="The load is in no other demand program.")
    never_exports: bool = Field(False, description="The generators will never export to the grid.")

    @field_validator("generators", mode="before")
    @classmethod
    def _from_a_cell(cls, value: Any) -> Any:
        return json.loads(value) if isinstance(value, str) else value

    def check_complete(self, *, has_esp: bool) -> None:
        require_given(
            {
                "its scheduling coordinator as the ESP": has_esp,
                "at least one generator": self.generators,
                "the plan": self.plan,
                "the statement that the load is in no other program": self.in_no_other_program,
                "the statement that it never exports": self.never_exports,
            }
        )


RULEBOOK = Rulebook(
    name="caiso-relief",
    title="California ISO demand relief",
    time_zone="America/Los_Angeles",
    holidays=holidays.federal,
    parameters=Rules,
    facility_fields=Facility,
    workflow=Workflow(
        reviewers=(Role.ISO,),
        review_guidance="Approve the plan if it accounts for every meter and generator of the bid.",
        notice_test=NoticeTest(within_minutes=15, most_attempts=3, followed_by_meter_data=True),
        ended_by=(Role.ISO,),
    ),
)
