from markets.models.bids import Award, Bid
from markets.models.dispatches import Dispatch, Filing, Outage
from markets.models.events import CurtailedHour, EventHour, MeterTest, ReservedHour
from markets.models.nominations import HourNomination, MonthNomination, Offer
from markets.models.orders import FailedStep, MarketStep, Order, OrderEffect
from markets.models.prices import Price
from markets.models.series import EspLoad, Temperature
from markets.models.trades import Trade

__all__ = [
    "Award",
    "Bid",
    "CurtailedHour",
    "Dispatch",
    "EspLoad",
    "EventHour",
    "FailedStep",
    "Filing",
    "HourNomination",
    "MarketStep",
    "MeterTest",
    "MonthNomination",
    "Offer",
    "Order",
    "OrderEffect",
    "Outage",
    "Price",
    "ReservedHour",
    "Temperature",
    "Trade",
]
