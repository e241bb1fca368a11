from markets.models.events import CurtailedHour, EventHour, MeterTest, ReservedHour
from markets.models.nominations import HourNomination, MonthNomination, Offer
from markets.models.orders import MarketStep, Order
from markets.models.prices import Price
from markets.models.trades import Trade

__all__ = [
    "CurtailedHour",
    "EventHour",
    "HourNomination",
    "MarketStep",
    "MeterTest",
    "MonthNomination",
    "Offer",
    "Order",
    "Price",
    "ReservedHour",
    "Trade",
]
