"""The table of charges. Amounts are in dollars, and a positive one is paid to the participant."""

from dataclasses import dataclass

from drp.common.exact import Exact
from settlement.charges import charge


@dataclass(frozen=True)
class ClearedHours:
    """A row for each facility and cleared hour, at the prices of its zone."""

    cleared: Exact
    performance: Exact
    day_ahead_price: Exact
    real_time_price: Exact


@dataclass(frozen=True)
class EspHours:
    """A row for each ESP, ESP zone and hour in which a facility of its own cleared, at that zone's prices."""

    schedule: Exact
    performance: Exact
    metered: Exact
    day_ahead_price: Exact
    real_time_price: Exact


@charge("day-ahead-payment", "Day-ahead payment", "energy", "{cleared} MW × {day_ahead_price} $/MWh day-ahead")
def day_ahead_payment(hour: ClearedHours) -> Exact:
    return hour.cleared * hour.day_ahead_price


@charge(
    "deviation",
    "Deviation",
    "energy",
    "({performance} MWh performed − {cleared} cleared) × {real_time_price} $/MWh real-time",
)
def deviation(hour: ClearedHours) -> Exact:
    return (hour.performance - hour.cleared) * hour.real_time_price


@charge(
    "esp-day-ahead", "ESP's day-ahead energy", "cost", "−{schedule} MWh scheduled × {day_ahead_price} $/MWh day-ahead"
)
def esp_day_ahead(hour: EspHours) -> Exact:
    return -hour.schedule * hour.day_ahead_price


@charge(
    "esp-deviation",
    "ESP's deviation",
    "cost",
    "({schedule} MWh scheduled − {performance} performed − {metered} metered) × {real_time_price} $/MWh real-time",
)
def esp_deviation(hour: EspHours) -> Exact:
    return (hour.schedule - hour.performance - hour.metered) * hour.real_time_price


ALL = [day_ahead_payment, deviation, esp_day_ahead, esp_deviation]
