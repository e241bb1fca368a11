from markets.models.bids import Award, Bid
from markets.models.calls import Event, EventNotice, EventShare, ExcludedDay, OptOut, ResourceEvent
from markets.models.dispatches import Dispatch, Filing, Outage
from markets.models.events import CurtailedHour, EventHour, MeterTest, ReservedHour
from markets.models.exceptions import ExceptionRecord
from markets.models.inputs import InputLine
from markets.models.nominations import HourNomination, KwNomination, MonthNomination, Offer
from markets.models.orders import FailedStep, MarketStep, Order, OrderEffect
from markets.models.outsized import OutsizedQuantity
from markets.models.prices import Price
from markets.models.series import EspLoad, Temperature
from markets.models.standing import Repetition, StandingNomination
from markets.models.trades import Trade

__all__ = [
    "Award",
    "Bid",
    "CurtailedHour",
    "Dispatch",
    "EspLoad",
    "Event",
    "EventHour",
    "EventNotice",
    "EventShare",
    "ExceptionRecord",
    "ExcludedDay",
    "FailedStep",
    "Filing",
    "HourNomination",
    "InputLine",
    "KwNomination",
    "MarketStep",
    "MeterTest",
    "MonthNomination",
    "Offer",
    "OptOut",
    "Order",
    "OrderEffect",
    "Outage",
    "OutsizedQuantity",
    "Price",
    "Repetition",
    "ReservedHour",
    "ResourceEvent",
    "StandingNomination",
    "Temperature",
    "Trade",
]
