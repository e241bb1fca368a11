"""What PJM's two load response programs share: parameters, facility fields and the review."""

from decimal import Decimal
from typing import Any

from pydantic import Field, field_validator

from drp.common.validation import Day, Name
from registration.roles import Role
from registration.rulebook import Days, FacilityFields, Hours, Parameters, Price, Share, require_given
from registration.workflow import Switching, Workflow


class Rules(Parameters):
    emergency_floor_price: Price = Field(Decimal(500), description="$/MWh, the least that an emergency hour pays.")
    incentive_threshold: Price = Field(Decimal(75), description="$/MWh from which the full LMP is paid.")
    incentive_cap: Decimal = Field(
        Decimal(17_500_000), ge=0, le=10**12, decimal_places=2, description="$ of incentives in a calendar year."
    )
    incentive_cap_passed_on: list[Day] = Field(
        [], max_length=50, description="Days on which the cap was passed by facilities that this program does not hold."
    )
    operating_reserve_price: Price = Field(Decimal(0), description="$/MWh, added to the price of a shortfall.")
    baseline_days: Days = Field(10, description="How many usable business days a weekday baseline collects.")
    baseline_keep_days: Days = Field(5, description="How many of them, those with the most energy, it averages.")
    weekend_baseline_days: Days = Field(3, description="How many like days a weekend or holiday baseline collects.")
    weekend_keep_days: Days = Field(2, description="How many of them it averages.")
    look_back_days: Days = Field(60, description="How many calendar days back a baseline may go to find them.")
    low_usage_share: Share = Field(
        Decimal("0.25"), description="A business day under this share of the collected days' mean is dropped."
    )
    on_peak_hours: Hours = Field(
        list(range(8, 24)), title="On-peak hours", description="The hours ending on which a weather line is fitted."
    )
    weather_fit_days: Days = Field(10, description="The fewest business days on which a weather line is fitted.")
    review_business_days: Days = Field(10, description="How long a reviewer has before silence is acceptance.")
    data_deadline_days: Days = Field(60, description="Meter data that comes more days after its event earns nothing.")

    @field_validator("incentive_cap_passed_on", mode="before")
    @classmethod
    def _one_or_more(cls, value: Any) -> Any:
        return value if isinstance(value, list | tuple) else [value]


class Facility(FacilityFields):
    distribution_company: Name | None = Field(None, description="The utility whose wires serve the site.")
    account_number: Name | None = Field(None, description="The site's account with the distribution company.")
    loss_factor: Decimal = Field(
        Decimal(1), gt=0, le=2, decimal_places=6, description="Scales metered energy up for losses, such as 1.03."
    )
    retail_rate: Price = Field(Decimal(0), description="$/MWh that the site pays for generation and transmission.")
    reduction_mw: Price = Field(Decimal(0), title="Reduction (MW)", description="How far the site can reduce.")
    reduction_method: Name | None = Field(None, description="How it does so, such as stopping a mill.")
    reduction_minutes: int | None = Field(None, ge=0, le=1440, description="How many minutes it needs to do so.")
    available_outside_summer: bool = Field(False, description="The site can reduce all year.")
    generator_fuel: Name | None = Field(None, description="If it has a back-up generator, the fuel.")
    generator_permit: Name | None = Field(None, description="That generator's environmental permit.")
    generator_meter: Name | None = Field(None, description="The meter of that generator's output, if it has its own.")
    strike_price: Price = Field(Decimal(0), description="$/MWh, the lowest price at which it wants to be dispatched.")
    load_management_mw: Price = Field(
        Decimal(0),
        title="Load management (MW)",
        description="What it owes under a load management contract that forbids double credit.",
    )

    def check_complete(self, *, has_esp: bool) -> None:
        has_generator = self.generator_fuel or self.generator_permit or self.generator_meter
        require_given(
            {
                "its ESP": has_esp,
                "the distribution company": self.distribution_company,
                "the account number": self.account_number,
                "the reduction's MW": self.reduction_mw,
                "its method": self.reduction_method,
                "its minutes": self.reduction_minutes is not None,
                "the generator's fuel": self.generator_fuel or not has_generator,
                "the generator's permit": self.generator_permit or not has_generator,
            }
        )

    def named_meters(self) -> list[str]:
        return [self.generator_meter] if self.generator_meter else []


WORKFLOW = Workflow(
    reviewers=(Role.IOU, Role.ESP),
    review_guidance="Check the account, its meters, its supplier, the loss factor and the retail rate.",
    holds_and_disputes=True,
    silence_business_days=lambda rules: rules.review_business_days,
    notice_test=None,
    switching=Switching(
        "pjm", minimum_stay_days=15, notice_days=1, identity=("distribution_company", "account_number")
    ),
)
