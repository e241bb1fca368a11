"""The California Demand Reserves Partnership: parameters and facility fields."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from drp.common.refusals import Refusal
from drp.common.validation import Name
from registration import holidays
from registration.calendars import Calendar
from registration.rulebook import Days, FacilityFields, Hours, Months, Parameters, Price, Rulebook, Share
from registration.workflow import Workflow

BlockPrices = Annotated[
    dict[Name, Price], Field(json_schema_extra={"keys_of": "blocks", "columns": ["Block", "Price"]})
]
ExtraMarket = Literal[
    "month-ahead-reservation",
    "month-ahead-curtailment",
    "day-ahead-curtailment",
    "hour-ahead-nomination",
    "hour-ahead-reservation",
]


class Rules(Parameters):
    partial_tables = ("monthly_capacity_price", "hourly_capacity_price", "energy_price")
    monthly_prices = ("monthly_capacity_price", "repeat_penalty_share")

    months: Months = Field([6, 7, 8, 9], description="The months of each year in which the program runs.")
    program_hours: Hours = Field(list(range(12, 20)), description="The hours ending that can be nominated.")
    peak_hours: Hours = Field([16, 17, 18], description="The other program hours are shoulder hours.")
    zones: dict[Name, Name] = Field(
        {"PGE3": "NP15", "PGE4": "ZP26", "SCE1": "SP15", "SDG3": "SP15"},
        description="Each demand zone, and the congestion zone in which it is priced.",
        json_schema_extra={"columns": ["Demand zone", "Congestion zone"]},
    )
    blocks: dict[Name, Annotated[int, Field(ge=1, le=24)]] = Field(
        {"1-3": 3, "1-5": 5, "1-8": 8},
        description="Each block, and the most hours a day that it can be reserved.",
        json_schema_extra={"columns": ["Block", "Most hours a day"]},
    )
    shoulder_share: Share = Field(Decimal("0.6"), description="The share of MNC that counts in a shoulder hour.")
    day_ahead_cap_mw: Price = Field(Decimal(100), description="The most AHC in one hour, over the whole program.")
    dispatch_lead_minutes: int = Field(
        225, ge=0, le=720, description="How long before an hour its curtailment closes and its notice goes."
    )
    hours_per_month: int = Field(24, ge=0, description="The most curtailed hours of a zone's block in a month.")
    hours_per_year: int = Field(150, ge=0, description="The most curtailed hours of a zone's block in a year.")
    pass_share: Share = Field(Decimal("0.95"), description="An hour passes above this share of the nomination.")
    repeat_penalty_share: Share = Field(
        Decimal("0.25"), description="The share of the MNC payment lost by failing two events in a month."
    )
    baseline_days: Days = Field(10, description="How many business days before an event its baseline looks at.")
    baseline_minimum_days: int = Field(3, ge=3, le=366, description="The fewest usable days that make a baseline.")
    look_back_days: Days = Field(45, description="How many calendar days back a baseline may go to find them.")
    calibration_hours: Hours = Field([13, 14, 15], description="The hours ending that set the calibration factor.")
    adjustment_cap: Price | Literal["none"] = Field(
        "none", description="0.2 holds the calibration factor within 1 ± 0.2; none leaves it free."
    )
    extra_markets: dict[Name, list[ExtraMarket]] = Field(
        {},
        description="By zone, which of the other five markets are switched on.",
        json_schema_extra={"keys_of": "zones", "columns": ["Zone", "Markets"]},
    )
    monthly_capacity_price: BlockPrices = Field(description="$/MW-month, for each block.")
    hourly_capacity_price: BlockPrices = Field(description="$/MW-hour, for each block.")
    energy_price: BlockPrices = Field(description="$/MWh, for each block.")
    grid_management_price: Price = Field(description="$/MWh, added to the real-time price in the energy penalty.")
    schedule_fee: Price = Field(description="$/MWh of direct-access load scheduled with the ISO.")

    @field_validator("program_hours", "peak_hours", "calibration_hours")
    @classmethod
    def _in_order(cls, hours: list[int]) -> list[int]:
        return sorted(set(hours))

    @field_validator("extra_markets", mode="before")
    @classmethod
    def _none_is_empty(cls, value: Any) -> Any:
        return {} if value == "none" else value

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if not set(self.peak_hours) <= set(self.program_hours):
            raise ValueError("peak_hours must all be program_hours")
        for name in self.partial_tables:
            if getattr(self, name).keys() != self.blocks.keys():
                raise ValueError(f"{name} needs one price for each of the blocks {', '.join(self.blocks)}")
        if unknown := self.extra_markets.keys() - self.zones.keys():
            raise ValueError(f"extra_markets names {', '.join(sorted(unknown))}, which is not one of the zones")
        return self

    def zone_names(self) -> list[str]:
        return list(self.zones)

    @staticmethod
    def pricing_day(calendar: Calendar, month: date) -> date:
        return next(filter(calendar.is_business_day, calendar.days_of(month)), month)

    def mnc_share(self, hour: int, *, flat: bool) -> Decimal:
        """How much of a facility's monthly nominated capacity counts in a program hour."""
        return Decimal(1) if flat or hour in self.peak_hours else self.shoulder_share


class Facility(FacilityFields):
    block: Name = Field(
        description="The product, which sets the most hours a day and the prices.",
        json_schema_extra={"one_of": "blocks"},
    )
    service: Literal["bundled", "direct-access"] = Field(
        "bundled", description="Direct-access load is supplied by an ESP, and is scheduled as a trade."
    )
    flat: bool = Field(False, description="The load does not follow the weather, so MNC counts in full all day.")

    def check(self, rules: Rules, *, has_esp: bool) -> None:
        if self.block not in rules.blocks:
            raise Refusal("bad-field", f"block must be one of {', '.join(rules.blocks)}, not {self.block!r}.")
        if self.service == "direct-access" and not has_esp:
            raise Refusal("bad-field", "A direct-access facility needs its esp.")
        if self.service == "bundled" and has_esp:
            raise Refusal("bad-field", "A bundled facility has no esp. Leave it blank, or make service direct-access.")


RULEBOOK = Rulebook(
    name="california-drp",
    title="California Demand Reserves Partnership",
    time_zone="America/Los_Angeles",
    holidays=holidays.california,
    parameters=Rules,
    facility_fields=Facility,
    workflow=Workflow(history=lambda rules: (rules.baseline_minimum_days, rules.look_back_days)),
    suggested_rules={
        "monthly_capacity_price": {"1-3": 9000, "1-5": 10500, "1-8": 12000},
        "hourly_capacity_price": {"1-3": 62, "1-5": 72, "1-8": 83},
        "energy_price": {"1-3": 95, "1-5": 105, "1-8": 114},
        "grid_management_price": "0.85",
        "schedule_fee": "0.35",
    },
)
